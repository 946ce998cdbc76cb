"""Drawing any result as a figure of panels."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import accumulate, product
from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sphstudy._cli._input import progress
from sphstudy._cli._view import View, choose_view, lit_sides
from sphstudy.plotting import (
    back_focal_plane,
    convergence,
    field_map,
    letter_panels,
    polar_pattern,
    spectrum,
)
from sphstudy.plotting._captions import caption, fixed_settings
from sphstudy.plotting._colors import color_scale
from sphstudy.plotting._field_map import SINGULAR, scalar_field
from sphstudy.plotting._grid_map import grid_map
from sphstudy.plotting._labels import INDICES, axis_label, entries, format_value, in_words, literal
from sphstudy.plotting._lines import add_legend
from sphstudy.plotting._patterns import focal_image, focal_scale
from sphstudy.plotting._values import Part, Scale, check_choice, has_imaginary_part, take_part

#: Of `far_field` and `multipoles`. They give way to the powers that are made from them.
_AMPLITUDES = ("amplitude", "coefficient")
_MOST_PANELS = 12
_PANEL_INCHES = (4.8, 3.6)


def draw(
    result: xr.Dataset,
    say: Callable[[str], None],
    *,
    x: str | None = None,
    y: str | None = None,
    show: Part | None = None,
    scale: Scale = "auto",
) -> Figure:
    """A figure of the result. Whatever is left out of it is reported through `say`."""
    swept = [n for n in {**result.coords, **result.sizes} if result[n].ndim == 1 < result[n].size]
    check_choice("--x", x, [None, *swept])
    check_choice("--y", y, [None, *swept])
    numbers = [array for array in result.data_vars.values() if array.dtype.kind in "biufc"]
    if INDICES["above"] in result.coords or "multipole" in result.coords:
        numbers = [array for array in numbers if array.name not in _AMPLITUDES] or numbers
        if scale == "auto" and numbers[0].name in _AMPLITUDES:  # Their zeros would fill a log axis.
            scale = "linear"
    if not numbers:
        raise ValueError("The file has no numbers to draw; `sphstudy export` writes its text.")
    needed = accumulate(2 if array.dtype.kind == "c" and not show else 1 for array in numbers)
    totals = [total for total in needed if total <= _MOST_PANELS]
    arrays, room = numbers[: len(totals)], _MOST_PANELS // totals[-1]
    if left := [str(n) for n in result.data_vars if n not in [array.name for array in arrays]]:
        say(f"Not drawn: {', '.join(left)}. Choose variables with --var.")
    views = [choose_view(array, x, y, room, show is not None) for array in arrays]
    for note in dict.fromkeys(note for view in views for note in view.notes):
        say(note)

    views = [replace(view, data=view.data.compute()) for view in views]
    rows = [list(_panels(view, show)) for view in views]
    panels = [(view, *panel) for view, row in zip(views, rows, strict=True) for panel in row]
    columns = _columns([len(row) for row in rows])
    if len(views) == 1 and views[0].kind == "focal" and views[0].facet is not None:
        columns = views[0].data.sizes[views[0].facet]  # A row for each side
    lines = math.ceil(len(panels) / columns)
    width, height = (6.4, 4.4) if len(panels) == 1 else _PANEL_INCHES
    figure = Figure(figsize=(width * columns, height * lines + 0.4), layout="constrained")
    settings = [fixed_settings(view.data) for view, *_ in panels]
    common = [phrase for phrase in settings[0] if all(phrase in own for own in settings)]
    unfinished = [f"unfinished: {progress(result)}"] if progress(result) else []
    figure.suptitle(caption(unfinished + common, int(12 * width * columns)), fontsize="medium")
    for number, ((view, data, part, case), own) in enumerate(zip(panels, settings, strict=True), 1):
        ax = figure.add_subplot(lines, columns, number, polar=view.kind == "polar")
        _draw_panel(ax, view, data, part, scale)
        ax.set_title(caption([*case, *(p for p in own if p not in common)], 48), fontsize="medium")
    _gather_legends(figure, 15 * width * columns)
    if len(panels) > 1 and any(view.kind != "value" for view in views):
        letter_panels(figure)
    return figure


def _panels(view: View, show: Part | None) -> Iterator[tuple[xr.DataArray, Part | None, list[str]]]:
    """The data, the complex part and the words for its case, for each panel."""
    data = view.data
    parts = [show]
    if show is None and view.kind in ("lines", "map"):
        parts = ["real", "imag"] if has_imaginary_part(data) else ["real"]
    sides: list[tuple[xr.DataArray, list[str]]] = [(data, [])]
    if view.kind == "focal":
        sides = [(data.assign_coords(side=s), [in_words("side", s)]) for s in lit_sides(data)]
    for part, (seen, words) in product(parts, sides):
        if view.facet is None:
            yield seen, part, words
        else:
            for i, case in enumerate(entries(seen, view.facet)):
                yield seen.isel({view.facet: i}), part, [case, *words]


def _gather_legends(figure: Figure, characters: float) -> None:
    """Draw each legend once, clear of the data: under the figure if it is the only one."""
    found: dict[tuple[str, ...], tuple[Axes, list[Any]]] = {}
    for ax in figure.axes:
        if legend := ax.get_legend():
            found[tuple(text.get_text() for text in legend.get_texts())] = ax, legend.legend_handles
            legend.remove()
    for texts, (ax, keys) in found.items():
        if len(found) == 1:
            widest = max(map(len, texts)) + 8
            fits = sum(len(text) + 8 for text in texts) <= characters
            columns = len(texts) if fits else max(1, int(characters / widest))
            add_legend(figure, keys, list(texts), loc="outside lower center", ncols=columns)
        else:
            add_legend(ax, keys, list(texts), loc="upper left", bbox_to_anchor=(1, 1))


def _columns(counts: list[int]) -> int:
    """A row for each variable where they have equally many panels, and otherwise a near square."""
    if len(counts) > 1 and len(set(counts)) == 1 and 1 < counts[0] <= 4:
        return counts[0]
    total = sum(counts)
    return total if total <= 3 else 2 if total == 4 else 4 if total == 8 else 3


def _draw_panel(ax: Axes, view: View, data: xr.DataArray, part: Part | None, scale: Scale) -> None:
    lines: dict[str, Any] = {"x": view.x, "hue": view.hue, "dash": view.dash, "title": "", "ax": ax}
    if view.kind == "value":
        data = take_part(data, part) if part else data
        text = f"{axis_label(data)}\n{literal(format_value(data.values[()], 10))}"
        ax.text(0.5, 0.5, text, ha="center", va="center", fontsize="x-large", linespacing=2)
        ax.set_axis_off()
    elif view.kind == "field" and part == "phase":
        field_map(data, show=part, scale=scale, title="", ax=ax)
    elif view.kind == "field":
        # All facets share one scale, and one choice between the modulus and signed values.
        part = part or ("abs" if has_imaginary_part(view.data) else None)
        norm = color_scale(scalar_field(view.data, part).values, scale, clip=SINGULAR)
        field_map(data, show=part, norm=norm, title="", ax=ax)
    elif view.kind == "focal":
        side, scale = data["side"].item(), "linear" if scale == "auto" else scale
        norm = focal_scale(focal_image(view.data, side, view.data[INDICES[side]]).values, scale)
        back_focal_plane(data, side=side, norm=norm, title="", ax=ax)
    elif view.kind == "polar":
        radial: Any = "log" if scale in ("log", "symlog") else "linear"
        polar_pattern(data, hue=lines["hue"], scale=radial, title="", ax=ax)
    elif view.kind == "map":
        norm = color_scale(take_part(view.data, part or "real").values, scale)  # For all facets.
        grid_map(ax, take_part(data, part or "real"), view.x, view.y, norm)
    elif view.kind == "convergence":
        convergence(data, **lines)
        if scale in ("linear", "symlog"):
            ax.set_yscale(scale)
    else:
        spectrum(data, show=part, yscale=scale, **lines)
