"""The range of the fields of a lone particle, and what a point in it costs."""

import math

#: k1·R with R the outer radius, and |k|·R with the k of any layer.
LARGEST_SIZE, LARGEST_INNER_SIZE = 2e4, 1e7

#: Orders in a series, and in the tables of all faces together. Only a source within a layer that is
#: more than 1e4 wavelengths round can pass them.
MOST_ORDERS, MOST_TABULATED = 1e6, 1.2e7

IN_NONLOCAL_CORE = "Some points are NaN: fields are not computed within a nonlocal core."


def smallest_gap(shells: int) -> float:
    """How near a dipole may come to a face, over that face's radius, with points anywhere.

    Precisely, it is the least sum of the two gaps: the source's from a face, and the point's from
    the same face. The series takes up to 75 orders over that sum, for each layer.
    """
    return 1e-5 * max(10, shells)


def cost(size: float, inner_size: float, faces: int, gap: float | None) -> tuple[float, float]:
    """Nanoseconds for each point and for each source, roughly. NaN arguments are left out.

    `gap` is a dipole's from the nearest face, over that face's radius. A plane wave has None.
    """
    typical, inside = (x + 8 * math.cbrt(x) + 5 if x > 0 else 5 for x in (size, inner_size))
    most = typical
    if gap is not None:
        most += 50 / math.log1p(max(gap, smallest_gap(faces - 1)) if gap >= 0 else 1)
        typical += min(most, 100)
    return 150 + 10 * typical + 3 * inside, 300 * faces * (most + inside / 10)
