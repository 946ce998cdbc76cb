"""Labelled solvers: they check arguments, evaluate materials and call the sweep."""
