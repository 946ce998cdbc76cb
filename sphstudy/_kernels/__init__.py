"""Solvers on plain arrays, in dimensionless terms. No xarray, no dask."""
