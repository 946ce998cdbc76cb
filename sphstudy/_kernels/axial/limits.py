"""The range of the two-sphere solver, and what a point in it costs."""

import math

#: The separation over the larger outer radius.
SMALLEST_SEPARATION = 1e-3

#: k(a + b), and the orders of both spheres together. They keep a thread's memory below 1 GB.
LARGEST_SIZES, MOST_ORDERS = 500.0, 75_000


def cost(sizes: float, length: float, closeness: float, rtol: float) -> tuple[float, float]:
    """Nanoseconds, roughly, for each distance and for each pair.

    `sizes` is k(a + b), `length` is kD and `closeness` is (a + b)/s.
    """
    orders = sizes + 10 + (2 - math.log(rtol)) * (0.65 * closeness + 0.5)
    waves = 2.8 * math.sqrt(orders) + 20 + 1.1 * sizes
    directions, bright = length + sizes + 30, sizes + 30
    distance = 3e4 + 250 * orders + 10 * waves**2 + directions * (40 + bright)
    return distance, 2e6 + 4000 * orders + 4 * waves**3 + 20 * directions * bright
