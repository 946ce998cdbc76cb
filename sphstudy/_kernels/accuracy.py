"""What every solver means by `rtol`."""

from typing import Any

#: The spacing of doubles at 1.
EPSILON = 2.0**-52

#: A series is cut at `rtol`, however small. Rounding is held to `max(rtol, ROUNDING_FLOOR)`.
ROUNDING_FLOOR = 1e-13

#: The smallest gap over radius that the quasi-static solvers take.
SMALLEST_GAP = 1e-6

#: The largest |Im ε| / Re ε with which a material counts as transparent.
MAX_LOSS_TANGENT = 1e-5


def is_opaque(epsilon: Any) -> Any:
    """Where a material is not transparent. A NaN is neither."""
    return (epsilon.real <= 0) | (abs(epsilon.imag) > MAX_LOSS_TANGENT * epsilon.real)
