"""Titles: the parameters that a picture holds fixed, in words."""

import textwrap
from collections.abc import Hashable, Iterable

import xarray as xr

from sphstudy.plotting._labels import (
    SPECTRAL_AXES,
    format_value,
    in_words,
    literal,
    plain_name,
    setting,
    with_units,
)
from sphstudy.plotting._particle import shell_names

#: How a solver's parameters read, in the order in which a title gives them.
_PHRASES = {
    "neighbour_radius": "neighbour of radius {}",
    "separation": "separation {}",
    **dict.fromkeys(SPECTRAL_AXES, "{}"),
    "wavelength": "λ = {}",
    "raman_shift": "Raman shift {}",
    "distance": "{} from the surface",
    "position": "{} from the centre",
    "part": "{} part",
}
_ORDER = (
    *("neighbour", "neighbour_radius", "mirror", "separation", "medium"),
    *(*SPECTRAL_AXES, "wavelength", "raman_shift"),
    *("source", "orientation", "distance", "position", "part", "model"),
)
#: Values that go without saying.
_USUAL = {
    "method": "auto",
    "part": "total",
    "dipole": "electric",
    "intrinsic_yield": 1,
    "raman_shift": 0,
    "factor": 1,
    "diffusion": 0,
    "d_par": 0,
}
_MOST_SHELLS = 3
_MOST_LINES = 4

_Fixed = dict[Hashable, xr.DataArray]


def describe(result: xr.DataArray | xr.Dataset, *, width: int = 100) -> str:
    """The parameters that a result holds fixed, in words, as a title for matplotlib.

    For example "gold sphere of radius 25 nm, in water, λ = 633 nm, full wave". To leave a
    parameter out, pass `result.drop_vars(name)`.

    Parameters
    ----------
    result : xarray.DataArray or xarray.Dataset
        Only its coordinates are read.
    width : int
        The most characters on a line. What does not fit on four lines is left out.
    """
    if not isinstance(result, xr.DataArray | xr.Dataset):
        raise TypeError(f"result is a {type(result).__name__}; pass a DataArray or a Dataset.")
    return caption(fixed_settings(result.squeeze()), width)


def fixed_settings(data: xr.DataArray | xr.Dataset) -> list[str]:
    """A phrase for each parameter that has one value throughout, the particle's first."""
    fixed = {name: array for name, array in data.coords.items() if array.ndim == 0}
    # Without a solver's materials, these names may mean anything.
    from_solver = any(
        "long_name" in data[n].attrs for n in ("sphere", "medium") if n in data.coords
    )
    for name in fixed.keys() & (_USUAL.keys() if from_solver else {"method"}):
        if fixed[name].values[()] == _USUAL[str(name)]:
            del fixed[name]
    phrases = _scene(fixed, list(shell_names(data))) if from_solver else []
    return phrases + [setting(array, _text(array), plain_name(array)) for array in fixed.values()]


def caption(phrases: Iterable[str], width: int) -> str:
    """Phrases joined by commas, on a few lines that break only between them where possible."""
    lines: list[str] = []
    for phrase in phrases:
        if lines and len(lines[-1]) + len(phrase) + 2 <= width:
            lines[-1] += f", {phrase}"
        else:
            lines.append(textwrap.fill(phrase, width, max_lines=2, placeholder=" …"))
    return literal(",\n".join(lines[:_MOST_LINES]) + ", …" * (len(lines) > _MOST_LINES))


def _scene(fixed: _Fixed, shells: list[tuple[str, str]]) -> list[str]:
    """Phrases for the particle and what is around it. Their parameters are taken out of `fixed`."""
    phrases = [_core(fixed, "core" if shells else "sphere"), *_shells(fixed, shells)]
    for name in _ORDER:
        if name not in fixed:
            continue
        if name == "orientation":
            phrases.append(_dipole(fixed))
        elif name in _PHRASES:
            phrases.append(_PHRASES[name].format(_value(fixed.pop(name))))
        elif _is_text(fixed[name]):
            phrases.append(in_words(name, _text(fixed.pop(name))))
    if "dipole" in fixed:
        phrases.append(in_words("dipole", _text(fixed.pop("dipole"))))
    return list(filter(None, phrases))


def _core(fixed: _Fixed, noun: str) -> str:
    radius = f"radius {_value(fixed.pop('radius'))}" if "radius" in fixed else ""
    if "sphere" not in fixed or not _is_text(fixed["sphere"]):
        return radius and f"{noun} of {radius}"
    material = _text(fixed.pop("sphere"))
    if "=" in material:
        return f"{noun} of {material}" + (radius and f" and {radius}")
    return f"{material} {noun}" + (radius and f" of {radius}")


def _shells(fixed: _Fixed, shells: list[tuple[str, str]]) -> list[str]:
    """Each shell, or a summary of many."""
    layers = [
        (
            _text(fixed.pop(shell)) if shell in fixed and _is_text(fixed[shell]) else "",
            _value(fixed.pop(thickness)) if thickness in fixed else "",
        )
        for shell, thickness in shells
    ]
    if len(layers) > _MOST_SHELLS:
        materials = list(dict.fromkeys(material for material, _ in layers if material))
        named = 0 < len(materials) <= _MOST_SHELLS
        return [f"{len(layers)} shells" + f" of {' and '.join(materials)}" * named]
    return [" ".join(filter(None, [size, material, "shell"])) for material, size in layers]


def _dipole(fixed: _Fixed) -> str:
    orientation = fixed.pop("orientation")
    dipole = f"{_text(fixed.pop('dipole'))} dipole" if "dipole" in fixed else "dipole"
    if _text(orientation).isalpha():
        return f"{_text(orientation)} {dipole}"
    return f"{dipole} at {_text(orientation)}° to the radius"


def _is_text(coordinate: xr.DataArray) -> bool:
    return coordinate.dtype.kind in "OSU"


def _text(coordinate: xr.DataArray) -> str:
    return format_value(coordinate.values[()], 5 if coordinate.name == "wavelength" else 6)


def _value(coordinate: xr.DataArray) -> str:
    return with_units(coordinate, _text(coordinate))
