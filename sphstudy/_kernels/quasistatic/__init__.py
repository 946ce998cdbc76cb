"""Laplace's equation: the limit of a particle far smaller than the wavelength."""
