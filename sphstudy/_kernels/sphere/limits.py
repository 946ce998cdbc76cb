"""The range of the Mie solver, and what a point in it costs."""

import math

#: k1·a of the core, and k1·R of the whole particle.
SMALLEST_SIZE, LARGEST_SIZE = 1e-6, 500.0

#: k1(a + d). The radiative sum takes that many orders.
LARGEST_REACH = 1e6

#: |k|·r in any layer. The recurrence there starts from that order.
LARGEST_INNER_SIZE = 2e5

#: |ε2/ε1|.
LARGEST_PERMITTIVITY = 1e10


def cost(
    size: float, inner_size: float, reach: float, gap: float, faces: int, inside: bool
) -> tuple[float, float]:
    """Nanoseconds for each emitter and for each particle, roughly. NaN arguments are left out."""
    gap = 1e-3 if inside or not gap > 0 else gap
    size, inner_size, reach = (value if value > 0 else 0.0 for value in (size, inner_size, reach))
    orders = min(16 + 3 * max(size, inner_size), 16 + size + 20 / math.log1p(gap))
    setup = 1000 + 50 * orders + 15 * inner_size
    if inside:
        return 10000 + 150 * orders, 10 * faces * setup
    return 80 + 8 * orders + 4 * reach, (5 * faces - 4) * setup
