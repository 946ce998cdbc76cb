"""The range of the solver for a substrate alone, and what a point in it costs."""

#: Nodes in a panel and in a rule, and the panels that may be tried for one rule.
LONGEST_PANEL, MOST_NODES, MOST_TRIALS = 256, 100_000, 50_000

TOO_LONG = (
    "The integral over the substrate's plane waves needs too many nodes. Use thinner films, or "
    "points that are closer together."
)
