"""Resonances: poles of the response, at complex vacuum wavenumbers k = ω/c in 1/nm."""
