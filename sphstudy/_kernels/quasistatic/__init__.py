"""Laplace's equation: the limit of a particle far smaller than the wavelength.

"The paper" is Majić, Auguié and Le Ru, Phys. Rev. E 95, 033307 (2017), whose series and misprints
docs/theory.md writes out.
"""
