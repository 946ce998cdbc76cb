"""The range of the coupled solver, and what a point in it costs."""

import math

#: A dimer's separation over its larger outer radius.
SMALLEST_SEPARATION = 1e-3

#: k(a + b) of a dimer, and ka on a substrate.
LARGEST_SIZES, LARGEST_SIZE_ON_SUBSTRATE = 500.0, 100.0

#: The orders of both spheres together, and of one above a substrate. They keep a thread's memory
#: below 1 GB.
MOST_ORDERS, MOST_ORDERS_ON_SUBSTRATE = 75_000, 20_000

#: As many as contact itself may ask for. The last stand for detail far smaller than an atom.
MOST_ORDERS_AT_CONTACT = 5_000


def cost(sizes: float, length: float, orders: float, on_substrate: bool) -> tuple[float, float]:
    """Nanoseconds for one m, roughly: for each source, and for the structure.

    `sizes` is k(a + b), `length` is kD, and `orders` are those of both spheres.
    """
    waves = (6 if on_substrate else 2.8) * math.sqrt(orders) + 20 + 1.1 * sizes
    directions, radiating = length + sizes + 30, sizes + 30
    source = 1e4 + 150 * orders + 5 * waves**2 + directions * (20 + radiating / 2)
    return source, 1e6 + 2000 * orders + 2 * min(waves, orders) ** 3 + 10 * directions * radiating
