"""A particle with a second sphere or a substrate on its axis, solved one m at a time.

Lengths are times the medium's wavenumber. docs/internals/coupled.md has the method.
"""
