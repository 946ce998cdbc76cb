"""Light on a particle: cross sections, the field anywhere, and its means over a shell of points.

All take what the particle does to each order from `mie.response`. docs/internals/light.md has the
method.
"""
