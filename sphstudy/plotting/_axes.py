"""What every picture does to its axes."""

from typing import Any, TypeAlias

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Colormap, Normalize
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter
from matplotlib.transforms import ScaledTranslation, blended_transform_factory
from matplotlib.typing import ColorType, LineStyleType, MarkerType

from sphstudy.plotting._captions import caption, fixed_settings
from sphstudy.plotting._labels import axis_label, format_values, in_words, is_numeric, literal
from sphstudy.plotting._values import finite, linear_range

#: The value of one of matplotlib's keyword arguments, such as a colour, a width or a norm.
Style: TypeAlias = ColorType | LineStyleType | MarkerType | Colormap | Normalize | float | None
_MOST_TICKS = 12


def axes_or_new(ax: Axes | None, **options: str) -> Axes:
    """The given axes, or those of a new pyplot figure."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained", subplot_kw=options)[1]


def set_title(ax: Axes, data: xr.DataArray, title: str | None) -> None:
    """The given title, or by default the parameters that are held fixed."""
    if title is None:
        inches = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi
        ax.set_title(caption(fixed_settings(data), max(24, int(14 * inches))), fontsize="small")
    elif title:
        ax.set_title(title, fontsize="medium")


def scale_options(scale: str, values: np.ndarray) -> dict[str, Any]:
    """Keyword arguments for `set_xscale` and `set_yscale`."""
    if scale == "symlog":
        return {"linthresh": linear_range(values)}
    return {"nonpositive": "mask"} if scale == "log" else {}


def place(axis: Axis, coordinate: xr.DataArray) -> np.ndarray:
    """Label an axis with a coordinate, and give the position of each of its values."""
    axis.set_label_text(axis_label(coordinate))
    if is_numeric(coordinate):
        if coordinate.dtype.kind != "f":
            axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        return coordinate.values.astype(float)
    positions = np.arange(coordinate.size)
    ticks = positions[:: -(-coordinate.size // _MOST_TICKS)]
    texts = [in_words(coordinate.name, text) for text in format_values(coordinate.values[ticks])]
    short = [text if len(text) <= 28 else f"{text[:13]}…{text[-14:]}" for text in texts]
    texts = short if len(set(short)) == len(set(texts)) else texts
    crowded = axis.axis_name == "x" and len(texts) * max(map(len, texts)) > 40  # type: ignore[attr-defined]
    slant: dict[str, Any] = {"rotation": 30, "ha": "right"} if crowded else {}
    axis.set_ticks(ticks, list(map(literal, texts)), **slant)
    return positions.astype(float)


def plain_log_ticks(axis: Axis, positions: np.ndarray) -> None:
    """Label a logarithmic axis of everyday numbers as 0.5, 1, 2 and not as powers of ten."""
    points = finite(positions)
    if points.size and points.min() >= 1e-3 and 10 * points.min() <= points.max() <= 1e4:
        steps = (1, 2, 5) if points.max() < 300 * points.min() else (1,)
        axis.set_major_locator(LogLocator(subs=steps, numticks=_MOST_TICKS))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


def add_colorbar(ax: Axes, colors: ScalarMappable, label: str, **options: Any) -> Colorbar:
    """A colour bar of constant width that is as tall as the axes, whatever their aspect."""
    inches = ax.figure.dpi_scale_trans + ScaledTranslation(1, 0, ax.transAxes)  # type: ignore[arg-type]
    beside = blended_transform_factory(inches, ax.transAxes)
    gap = 0.8 if ax.name == "polar" else 0.1  # Polar axes have tick labels all round.
    bar = ax.inset_axes((gap, 0, 0.14, 1), transform=beside)
    return ax.figure.colorbar(colors, cax=bar, label=label, **options)
