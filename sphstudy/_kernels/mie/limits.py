"""The range of the Mie solver, and what a point in it costs."""

import math

#: k1·a. The table of low orders can have (k1·a)² rows.
SMALLEST_SIZE, LARGEST_SIZE = 1e-6, 500.0

#: k1(a + d). The radiative sum takes that many orders.
LARGEST_REACH = 1e6

#: |k2|·a. The recurrence inside the sphere starts from that order.
LARGEST_INNER_SIZE = 2e5

#: |ε2/ε1|.
LARGEST_PERMITTIVITY = 1e10


def cost(size: float, inner_size: float, reach: float, gap: float, gaps: float) -> float:
    """Nanoseconds for each point, roughly, where one sphere serves `gaps` points."""
    orders = min(max(13 + size * (8 + size), 2 * inner_size), 13 + size + 20 / math.log1p(gap))
    return 200 + 12 * orders + 4 * reach + (7000 + 100 * orders + 15 * inner_size) / gaps
