"""Films on a half-space."""
