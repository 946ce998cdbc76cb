"""The particle and the source, drawn over a field map."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from matplotlib.path import Path
from matplotlib.patheffects import AbstractPathEffect, withStroke
from matplotlib.transforms import Affine2D

from sphstudy.plotting._particle import face_radii, length
from sphstudy.plotting._plane import Plane

_X, _Z = np.eye(3)[::2]
_DIPOLES = {"perpendicular": _Z, "parallel": _X}
_INK = "0.15"
#: An arrow that starts from a dot at the origin, and so leaves the gap behind it in view.
_ARROW = Path(
    [
        *[(0.1, -0.05), (0.62, -0.05), (0.62, -0.19), (1, 0), (0.62, 0.19), (0.62, 0.05)],
        *[(0.12 * np.cos(t), 0.12 * np.sin(t)) for t in np.linspace(0.43, 2 * np.pi - 0.43, 17)],
        (0, 0),
    ],
    closed=True,
)


def draw_geometry(ax: Axes, data: xr.DataArray, plane: Plane) -> None:
    """The section of every face, and the source, as far as scalar coordinates tell them."""
    faces = face_radii(data)
    width = 0.8 if len(faces) <= 5 else 0.3
    for radius in faces:
        if abs(plane.offset) < radius:
            section = Circle((0, 0), np.sqrt(radius**2 - plane.offset**2), fill=False)
            section.set(color="white", linewidth=width, path_effects=_outline(2.2 * width))
            ax.add_patch(section)
    fixed = {name for name, array in data.coords.items() if array.ndim == 0}
    source = str(data["source"].item()) if "source" in fixed else None
    if source == "plane_wave":
        _draw_wave(ax, plane)
    elif source and faces and "distance" in fixed:
        _draw_point(ax, plane, faces[-1] + float(length(data, "distance")), _DIPOLES.get(source))


def _draw_point(ax: Axes, plane: Plane, height: float, dipole: np.ndarray | None) -> None:
    u, v, w = plane.basis @ _Z * height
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
    right, up, _ = plane.basis @ dipole
    if np.hypot(right, up) < 1e-6:
        ax.plot(u, v, marker="o", markersize=7, **look)
        ax.plot(u, v, marker=".", markersize=3, color=_INK, label="_source")
    else:
        arrow = _ARROW.transformed(Affine2D().rotate(np.arctan2(up, right)))
        ax.plot(u, v, marker=arrow, markersize=32, **look)


def _draw_wave(ax: Axes, plane: Plane) -> None:
    """The wave vector k and the field E, in the lower left corner."""
    to_viewer = np.cross(*plane.basis[:2])
    look: dict[str, Any] = {"color": "white", "ha": "center", "va": "center"}
    look |= {"xycoords": "axes fraction", "textcoords": "offset points"}
    arrow = {"arrowstyle": "<|-", "color": "white", "shrinkA": 0, "shrinkB": 0}
    arrow["path_effects"] = _outline(2.2)
    for symbol, direction in (("k", _Z), ("E", _X)):
        projection = plane.basis[:2] @ direction
        if (size := np.hypot(*projection)) < 1e-6:
            symbol = f"{'⊙' if to_viewer @ direction > 0 else '⊗'} {symbol}"
            right, up, pointer = 0, 12, None
        else:
            (right, up), pointer = 32 * projection / size, arrow
        corner = (0.07 if (plane.basis[0] >= 0).all() else 0.2, 0.07)
        label = ax.annotate(symbol, corner, (right, up), arrowprops=pointer, **look)
        label.set_path_effects(_outline(1.8))


def _outline(width: float) -> list[AbstractPathEffect]:
    return [withStroke(linewidth=width, foreground=_INK)]
