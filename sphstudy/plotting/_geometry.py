"""The structure and the source, drawn over a map."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from matplotlib.path import Path
from matplotlib.patheffects import AbstractPathEffect, withStroke
from matplotlib.transforms import Affine2D, ScaledTranslation

from sphstudy.plotting._plane import Plane
from sphstudy.plotting._structure import emitter_place, planes, spheres

_X, _Y, _Z = np.eye(3)
_DIPOLES = {"perpendicular": _Z, "parallel": _X, "x": _X, "y": _Y, "z": _Z}
_INK = "0.15"
_WAVE_POINTS, _MARGIN_POINTS = 32, 16  # The length of a wave's arrows, and the room around them


def _arrow(*outline: tuple[float, float]) -> Path:
    """From a dot at the origin, so that the gap behind it stays in view. Give its lower half."""
    upper = [(along, -across) for along, across in reversed(outline)]
    dot = [(0.12 * np.cos(t), 0.12 * np.sin(t)) for t in np.linspace(0.43, 2 * np.pi - 0.43, 17)]
    return Path([*outline, (1, 0), *upper, *dot, (0, 0)], closed=True)


_HEAD = (0.62, -0.05), (0.62, -0.19)
_ELECTRIC = _arrow((0.1, -0.05), *_HEAD)
_MAGNETIC = _arrow((0.1, -0.05), (0.34, -0.05), (0.34, -0.19), *_HEAD)


def draw_geometry(ax: Axes, data: xr.DataArray, plane: Plane) -> None:
    """The section of every face, and the source, as far as scalar coordinates tell them."""
    _draw_faces(ax, spheres(data), planes(data), plane)
    fixed = {name: array.values[()] for name, array in data.coords.items() if array.ndim == 0}
    source = str(fixed.get("source", ""))
    if source == "plane_wave" and "incidence" not in data.coords:
        _draw_wave(ax, plane, 0.0, "p")
    elif isinstance(fixed.get("incidence"), np.number):
        _draw_wave(ax, plane, np.radians(fixed["incidence"]), str(fixed.get("polarisation")))
    elif source not in ("", "plane_wave") and (place := emitter_place(data)):
        _draw_point(ax, plane, place, _DIPOLES.get(source), fixed.get("dipole") == "magnetic")


def _draw_faces(
    ax: Axes, curved: list[tuple[float, float]], flat: list[float], plane: Plane
) -> None:
    # Thin lines leave a narrow gap, or many layers, in view.
    has_gap = flat or any(centre for centre, _ in curved)
    width = 0.3 if len(curved) + len(flat) > 5 else 0.5 if has_gap else 0.8
    look: dict[str, Any] = {"color": "white", "linewidth": width}
    look["path_effects"] = _outline(2.2 * width)
    _, rise, tilt = along_z = plane.basis @ _Z
    for centre, radius in curved:
        u, v, w = along_z * centre
        if abs(plane.offset - w) < radius:
            section = np.sqrt(radius**2 - (plane.offset - w) ** 2)
            ax.add_patch(Circle((u, v), section, fill=False, **look))
    for z in flat if rise else ():
        ax.axhline((z - tilt * plane.offset) / rise, label="_face", **look)


def _draw_point(
    ax: Axes, plane: Plane, place: list[float], dipole: np.ndarray | None, is_magnetic: bool
) -> None:
    u, v, w = plane.basis @ place
    on_plane = abs(w - plane.offset) <= 1e-6 * np.ptp(plane.u)
    look: dict[str, Any] = {
        "markerfacecolor": "white" if on_plane else "none",
        "markeredgecolor": _INK,
        "markeredgewidth": 0.6,
        "linestyle": "none",
        "label": "_source",
    }
    if dipole is None:
        ax.plot(u, v, marker="o", markersize=4, **look)
        return
    right, up = plane.page @ dipole
    if np.hypot(right, up) < 1e-6:
        ax.plot(u, v, marker="s" if is_magnetic else "o", markersize=7, **look)
        ax.plot(u, v, marker=".", markersize=3, color=_INK, label="_source")
    else:
        turn = Affine2D().rotate(np.arctan2(up, right))
        arrow = (_MAGNETIC if is_magnetic else _ELECTRIC).transformed(turn)
        ax.plot(u, v, marker=arrow, markersize=32, **look)


def _draw_wave(ax: Axes, plane: Plane, incidence: float, polarisation: str) -> None:
    """The wave vector k and the field E, in a corner from which the wave comes."""
    sin, cos = np.sin(incidence), np.cos(incidence)
    vectors = {"k": sin * _X + cos * _Z}
    if polarisation in ("p", "s"):
        vectors["E"] = _Y if polarisation == "s" else cos * _X - sin * _Z
    projections = (np.array(list(vectors.values())) @ plane.page.T).round(6)
    sizes = np.hypot(*projections.T)
    tips = _WAVE_POINTS * projections / np.where(sizes, sizes, 1)[:, None]
    # The mark for a vector out of the plane goes beside the start of the other.
    tips[sizes == 0] = 0, -12 if tips[:, 1].max() > 0 else 12
    is_far = projections[0] < 0
    reach = np.where(is_far, tips.max(axis=0).clip(min=0), tips.min(axis=0).clip(max=0))
    shift = np.where(is_far, -1, 1) * _MARGIN_POINTS - reach
    inches: Any = ax.figure.dpi_scale_trans
    start = ax.transAxes + ScaledTranslation(shift[0] / 72, shift[1] / 72, inches)
    look: dict[str, Any] = {"color": "white", "ha": "center", "va": "center"}
    look |= {"xycoords": start, "textcoords": "offset points", "annotation_clip": False}
    arrow = {"arrowstyle": "<|-", "color": "white", "shrinkA": 0, "shrinkB": 0}
    arrow["path_effects"] = _outline(2.2)
    for (symbol, vector), tip, size in zip(vectors.items(), tips, sizes, strict=True):
        text = symbol if size else f"{'⊙' if np.cross(*plane.page) @ vector > 0 else '⊗'} {symbol}"
        corner = float(is_far[0]), float(is_far[1])
        label = ax.annotate(text, corner, tuple(tip), arrowprops=arrow if size else None, **look)
        label.set_path_effects(_outline(1.8))


def _outline(width: float) -> list[AbstractPathEffect]:
    return [withStroke(linewidth=width, foreground=_INK)]
