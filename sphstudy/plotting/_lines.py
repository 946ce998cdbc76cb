"""A family of lines, told apart by colour and dash."""

import math
from collections.abc import Hashable, Sequence
from itertools import product
from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sphstudy.plotting._axes import add_colorbar, place, plain_log_ticks, scale_options
from sphstudy.plotting._labels import (
    SPECTRAL_AXES,
    axis_label,
    coordinates_along,
    entries,
    is_numeric,
    literal,
)
from sphstudy.plotting._values import (
    check_choice,
    drawable,
    finite,
    grid_scale,
    value_scale,
    with_real_axis,
)

DASHES = ("-", "--", ":", "-.", (0, (7, 2)), (0, (4, 1.2, 1, 1.2, 1, 1.2)))
_MARKERS = "os^vDP"
MOST_COLORS = 10
_MOST_ENTRIES = 40
_MOST_LINES = 2000


def check_line_count(data: xr.DataArray, x: Hashable) -> None:
    """Refuse, before anything is computed, more lines than a picture can hold."""
    sizes = {dim: size for dim, size in data.sizes.items() if dim not in data[x].dims}
    if math.prod(sizes.values()) > _MOST_LINES:
        raise ValueError(
            f"data would make {math.prod(sizes.values())} lines, over {sizes}; "
            "choose some with .sel() or .isel()."
        )


def draw_lines(
    ax: Axes,
    data: xr.DataArray,
    x: Hashable,
    *,
    hue: Hashable | None = None,
    dash: Hashable | None = None,
    xscale: str = "auto",
    yscale: str = "auto",
    legend: bool = True,
    **style: Any,
) -> None:
    """Draw real `data` against its one-dimensional coordinate `x`."""
    data = with_real_axis(data, x)
    (along,) = data[x].dims
    colored, dashed = _share_out(data, along, hue, dash)
    color_names, dash_names = _names(data, colored), _names(data, dashed)
    values = drawable(data.transpose(*colored, *dashed, along).values)
    values = values.reshape(len(color_names), len(dash_names), -1)
    style = normalize_kwargs(style, Line2D)
    prefix = style.pop("label", "")
    colors, bar = _colors(data, colored)

    positions = place(ax.xaxis, data[x])
    values = np.where(np.isfinite(positions), values, np.nan)
    order = np.argsort(positions, kind="stable")
    joined = is_curve(data, x)
    drawn = []
    for (i, color_name), (j, dash_name) in product(enumerate(color_names), enumerate(dash_names)):
        y = values[i, j, order]
        look = {"color": colors[i], **_stroke(j, y, joined), **style}
        label = ", ".join(filter(None, [prefix, literal(color_name), literal(dash_name)]))
        (line,) = ax.plot(positions[order], y, label=label, **look)
        colors[i] = line.get_color()
        drawn.append(line)

    # Where values are missing, as in an unfinished run, the axis still spans the sweep.
    ax.update_datalim(np.outer(finite(positions), [1, 0]), updatey=False)
    if is_numeric(data[x]):
        xscale = grid_scale(positions) if xscale == "auto" else xscale
        if xscale != ax.get_xscale():
            ax.set_xscale(xscale, **scale_options(xscale, positions))
            if xscale == "log":
                plain_log_ticks(ax.xaxis, positions)
    ax.margins(x=0 if joined else 0.08)
    # Earlier lines on these axes count too: a log scale must not hide them.
    shown = np.concatenate([np.asarray(line.get_ydata(orig=False)) for line in ax.lines])
    if yscale == "auto" or (yscale == "log" and not (shown > 0).any()):
        yscale = value_scale(shown)
    if yscale == "log" and shown[shown > 0].min() < 1e-250:  # A margin would underflow to zero.
        ax.set_ymargin(0)
    ax.set_yscale(yscale, **scale_options(yscale, shown))
    if yscale == "symlog":
        ax.locator_params("y", numticks=10)
    ax.set_ylabel(axis_label(data))
    if not finite(values).size:
        ax.text(0.5, 0.5, "no finite values", ha="center", transform=ax.transAxes)
    if not legend:
        return

    keys = []
    if bar is not None:
        add_colorbar(ax, bar, axis_label(coordinates_along(data, colored[0])[0]))
    elif colored:
        keys += [
            _key(line, name)
            for line, name in zip(drawn[:: len(dash_names)], color_names, strict=True)
        ]
    if dashed:
        ink = {"color": "0.2"} if colored else {}
        keys += [_key(line, name, **ink) for line, name in zip(drawn, dash_names, strict=False)]
    if prefix:
        for key in keys:
            key.set_label(f"{prefix}, {key.get_label()}")
        keys = keys or [_key(drawn[0], "", label=prefix)]
    _extend_legend(ax, keys, outside=bar is None and (ax.name == "polar" or len(keys) > 8))


def _share_out(
    data: xr.DataArray, along: Hashable, hue: Hashable | None, dash: Hashable | None
) -> tuple[list[Hashable], list[Hashable]]:
    """The dimensions that colour tells apart, and those that dash does."""
    others = [dim for dim in data.dims if dim != along]
    check_choice("hue", hue, [None, *others])
    check_choice("dash", dash, [None, *(dim for dim in others if dim != hue)])
    if dash is not None and data.sizes[dash] > len(DASHES):
        raise ValueError(
            f"dash={dash!r} has {data.sizes[dash]} values and there are {len(DASHES)} dashes; "
            "pass it as hue, or choose fewer."
        )
    free = [dim for dim in others if dim not in (hue, dash)]
    free.sort(key=lambda dim: (-data.sizes[dim], not is_numeric(data[dim]), dim == "orientation"))
    colored = [hue] if hue is not None else free[:1]
    dashed = [dash] if dash is not None else []
    for dim in reversed([dim for dim in free if dim not in colored]):
        fits = math.prod(data.sizes[d] for d in (*dashed, dim)) <= len(DASHES)
        (dashed if fits and (dash is None or hue is not None) else colored).append(dim)
    return colored, dashed


def _names(data: xr.DataArray, dims: Sequence[Hashable]) -> list[str]:
    return [", ".join(row) for row in product(*(entries(data, dim) for dim in dims))]


def _colors(
    data: xr.DataArray, dims: Sequence[Hashable]
) -> tuple[list[Any], ScalarMappable | None]:
    """A colour for each line, and their scale if they are too many for a legend."""
    count = math.prod(data.sizes[dim] for dim in dims)
    if count <= min(MOST_COLORS, len(mpl.rcParams["axes.prop_cycle"])):
        return [None] * count, None  # The axes' own cycle, which carries on between calls.
    # Without the palest yellow, which is lost on white.
    shades = ListedColormap(mpl.colormaps["viridis"](np.linspace(0, 0.92, 256)))
    coordinate = coordinates_along(data, dims[0])[0]
    if len(dims) == 1 and is_numeric(coordinate) and np.isfinite(coordinate.values).all():
        values = coordinate.values
        norm = LogNorm if grid_scale(values) == "log" else Normalize
        bar = ScalarMappable(norm(values.min(), values.max()), shades)
        return list(bar.to_rgba(values)), bar
    if count > _MOST_ENTRIES:
        raise ValueError(
            f"data would need {count} colours in its legend, for {', '.join(map(str, dims))}; "
            "choose some with .sel() or .isel()."
        )
    return list(shades(np.linspace(0, 1, count))), None


def is_curve(data: xr.DataArray, x: Hashable) -> bool:
    """Whether to join the points: not labels, nor samples in which other parameters jump."""
    if not is_numeric(data[x]) or data[x].size < 2:
        return False
    steps = np.diff(finite(data[x].values))
    along = {name for name, array in data.coords.items() if array.dims == data[x].dims}
    # An energy and its wavelength are one parameter.
    zipped = len(along - {*SPECTRAL_AXES} if "wavelength" in along else along) > 1
    return not zipped or x in data.dims or bool((steps > 0).all() or (steps < 0).all())


def _stroke(index: int, y: np.ndarray, joined: bool) -> dict[str, Any]:
    marker = {"marker": _MARKERS[index], "markersize": 5 if y.size < 200 else 2}
    if not joined:
        return {"linestyle": "none", "fillstyle": "none" if index else "full", **marker}
    # A point between two gaps has no line to show it.
    good = np.pad(np.isfinite(y), 1)
    marked = good[1:-1] & (~(good[:-2] | good[2:]) | (y.size <= 8))
    if not marked.any():
        return {"linestyle": DASHES[index]}
    return {"linestyle": DASHES[index], **marker, "markersize": 3.5, "markevery": marked}


def _key(line: Line2D, name: str, **changes: Any) -> Line2D:
    key = Line2D([], [])
    key.update_from(line)
    key.set(**{"label": literal(name), **changes})
    return key


def _extend_legend(ax: Axes, keys: list[Line2D], outside: bool) -> None:
    if not keys:
        return
    old = ax.get_legend()
    handles: list[Any] = [*(old.legend_handles if old else []), *keys]
    texts = [text.get_text() for text in old.get_texts()] if old else []
    texts += [str(key.get_label()) for key in keys]
    where: dict[str, Any] = {"loc": "best"}
    if outside:
        where = {"loc": "upper left", "bbox_to_anchor": (1, 1), "ncols": -(-len(texts) // 20)}
    add_legend(ax, handles, texts, **where)


def add_legend(parent: Axes | Figure, keys: list[Any], texts: list[str], **where: Any) -> None:
    """A legend in small type, whose texts are printed whatever they start with."""
    # Texts are set afterwards, since matplotlib drops an entry that starts with an underscore.
    # Without a frame, the keys of scattered points would pass for data.
    edge = "0.7" if any(key.get_linestyle() == "None" for key in keys) else "none"
    legend = parent.legend(keys, ["?"] * len(texts), fontsize="small", edgecolor=edge, **where)
    for entry, text in zip(legend.get_texts(), texts, strict=True):
        entry.set_text(text)
