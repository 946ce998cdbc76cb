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
    typeset,
    with_units,
)
from sphstudy.plotting._particle import shell_names

#: What a title states after the bodies, in order. Labels are put `in_words`, and numbers in these.
_PHRASES = {
    "mirror": "",
    "separation": "separation {}",
    "medium": "",
    **dict.fromkeys(SPECTRAL_AXES, "{}"),
    "wavelength": "λ = {}",
    "raman_shift": "Raman shift {}",
    "source": "",
    "orientation": "",
    "dipole": "",
    "distance": "distance {}",
    "position": "emitter {} from the centre",
    "part": "{} part",
    "model": "",
}
#: Values that go without saying.
_USUAL = {
    "method": "auto",
    "part": "total",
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
    usual = _USUAL if from_solver else {"method": "auto"}
    for name, array in list(fixed.items()):
        kind = str(name).removeprefix("neighbour_")
        if kind in usual and array.values[()] == usual[kind]:
            del fixed[name]
    phrases = _scene(data, fixed) if from_solver else []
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


def _scene(data: xr.DataArray | xr.Dataset, fixed: _Fixed) -> list[str]:
    """Phrases for the particle and what is around it. Their parameters are taken out of `fixed`."""
    if _are_twins(data):
        for name in [name for name in fixed if str(name).startswith("neighbour")]:
            del fixed[name]
        phrases = [*_body(data, fixed, "sphere"), "identical neighbour"]
    else:
        phrases = [*_body(data, fixed, "sphere"), *_body(data, fixed, "neighbour")]
    for name, template in _PHRASES.items():
        if name == "orientation" and name in fixed:
            phrases.append(_dipole(_text(fixed.pop(name)), _label(fixed, "dipole")))
        elif text := _number(fixed, name) if template else _label(fixed, name):
            phrases.append(template.format(text) or in_words(name, text))
    return list(filter(None, phrases))


def _are_twins(data: xr.DataArray | xr.Dataset) -> bool:
    """Whether a neighbour is the first particle over again, at every point."""
    second = {
        "sphere" if name == "neighbour" else str(name).removeprefix("neighbour_"): array.variable
        for name, array in data.coords.items()
        if str(name).startswith("neighbour")
    }
    parts = ["sphere", "radius", "response", *(size for _, size in shell_names(data))]
    return (
        "sphere" in second
        and all(name in second for name in parts if name in data.coords)
        and all(
            name in data.coords and own.equals(data[name].variable) for name, own in second.items()
        )
    )


def _body(data: xr.DataArray | xr.Dataset, fixed: _Fixed, name: str) -> list[str]:
    prefix = "" if name == "sphere" else f"{name}_"
    shells = list(shell_names(data, prefix))
    noun = f"{prefix}core".replace("_", " ") if shells else name
    core = _core(noun, _label(fixed, name), _number(fixed, f"{prefix}radius"))
    return [core, in_words("response", _label(fixed, f"{prefix}response")), *_shells(fixed, shells)]


def _core(noun: str, material: str, radius: str) -> str:
    if "=" in material:
        return f"{noun} of {typeset(material)}" + (radius and f" and radius {radius}")
    phrase = f"{material} {noun}".strip() + (radius and f" of radius {radius}")
    return phrase if material or radius else ""


def _shells(fixed: _Fixed, shells: list[tuple[str, str]]) -> list[str]:
    """Each shell, or a summary of many."""
    layers = [(typeset(_label(fixed, shell)), _number(fixed, size)) for shell, size in shells]
    if len(layers) > _MOST_SHELLS:
        materials = list(dict.fromkeys(material for material, _ in layers if material))
        named = 0 < len(materials) <= _MOST_SHELLS
        return [f"{len(layers)} shells" + f" of {' and '.join(materials)}" * named]
    return [f"{f'{size} {material}'.strip() or 'a'} shell" for material, size in layers]


def _dipole(orientation: str, kind: str) -> str:
    dipole = f"{kind} dipole".strip()
    if orientation.isalpha():
        return f"{orientation} {dipole}"
    return f"{dipole} at {orientation}° to the radius"


def _label(fixed: _Fixed, name: str) -> str:
    """Take a parameter out of `fixed` if it is text."""
    return _text(fixed.pop(name)) if name in fixed and fixed[name].dtype.kind in "OSU" else ""


def _number(fixed: _Fixed, name: str) -> str:
    """Take a parameter out of `fixed`, with its units."""
    return with_units(fixed[name], _text(fixed.pop(name))) if name in fixed else ""


def _text(coordinate: xr.DataArray) -> str:
    return format_value(coordinate.values[()], 5 if coordinate.name == "wavelength" else 6)
