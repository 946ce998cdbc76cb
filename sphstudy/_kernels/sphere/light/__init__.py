"""Light on a particle: cross sections, the field anywhere, and its means over a shell of points.

All take the particle's T-matrix from `response`. docs/internals/light.md has the method.
"""
