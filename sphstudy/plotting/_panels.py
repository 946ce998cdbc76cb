"""Letters for the panels of a figure."""

from collections.abc import Iterable
from string import ascii_lowercase

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure


def letter_panels(panels: Figure | Iterable[Axes]) -> None:
    """Put (a), (b), … at the upper left of each panel, clear of its title.

    Parameters
    ----------
    panels : matplotlib.figure.Figure, or a list or array of axes
        Lettered in their order, row by row. A figure's colour bars are passed over.
    """
    if isinstance(panels, Figure):
        axes = [ax for ax in panels.axes if ax.get_label() != "<colorbar>" and ax.get_visible()]
    else:
        axes = list(panels.flat if isinstance(panels, np.ndarray) else panels)
    if len(axes) > len(ascii_lowercase):
        raise ValueError(f"panels has {len(axes)} axes, and there are 26 letters; pass fewer.")
    for ax, letter in zip(axes, ascii_lowercase, strict=False):
        ax.annotate(
            f"({letter})",
            xy=(0, 1),
            xycoords="axes fraction",
            xytext=(-6, 7),
            textcoords="offset points",
            ha="right",
            va="bottom",
            fontweight="bold",
        )
