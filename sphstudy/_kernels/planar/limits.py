"""The range of the solver for a substrate alone, and what a point in it costs."""

import math

#: k times the least distance of a source from a face, and the greatest from a face or a point.
NEAREST, FARTHEST = 1e-9, 2e4

OUT_OF_RANGE = (
    f"Above a substrate, a source must be at least {NEAREST:g}/k from each face, and at most "
    f"{FARTHEST:g}/k from the first face and from the field's point. k is the medium's."
)

#: Nodes in a panel and in a rule, and the panels that may be tried for one rule.
LONGEST_PANEL, MOST_NODES, MOST_TRIALS = 256, 100_000, 50_000

TOO_LONG = (
    "The integral over the substrate's plane waves needs too many nodes. Use thinner films, or "
    "points that are closer together."
)


def cost(films: int, height: float, rtol: float) -> tuple[float, float]:
    """Nanoseconds, roughly, for each emitter and for each stack at one wavelength.

    `height` is k times the greatest distance from the first face, or the films' whole thickness.
    """
    nodes = (10 - math.log(rtol)) * (5 + films / 4) + height
    return 40 * nodes, 5e5 + (1500 + 700 * films) * nodes
