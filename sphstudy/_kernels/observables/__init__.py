"""Rates, cross sections, fields and patterns of any structure, on a block of a sweep.

Each is the bodies' own parts, from their own solvers, plus a short function of `axial.Solution`.
"""
