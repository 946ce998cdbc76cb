"""A plane wave on a particle: cross sections, and means of the field over a shell of points.

Both take the particle's T-matrix from `response`. docs/internals/light.md has the method.
"""
