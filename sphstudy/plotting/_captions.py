"""Titles: the parameters that a picture holds fixed, in words."""

import textwrap
from collections.abc import Hashable, Iterable

import xarray as xr

from sphstudy.plotting._labels import (
    INDICES,
    SPECTRAL_AXES,
    format_value,
    in_words,
    literal,
    plain_name,
    setting,
    typeset,
    with_units,
)
from sphstudy.plotting._structure import AXES, EMITTER, shell_names, substrate_name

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
    for index in INDICES.values():  # These follow from the materials.
        fixed.pop(index, None)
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
    phrases += _substrate(data, fixed)
    gap = _number(fixed, "separation")
    phrases.append("touching" if gap.startswith("0 ") else gap and f"separation {gap}")
    phrases += [_words(fixed, "medium"), *(_number(fixed, name) for name in SPECTRAL_AXES)]
    phrases += _numbers(fixed, wavelength="λ = {}", raman_shift="Raman shift {}")
    phrases += [_window(fixed), _wave(data, fixed), _emitter(fixed)]
    phrases += _numbers(fixed, distance="distance {}", position="emitter {} from the centre")
    phrases += [_point(fixed), _objective(fixed), _multipole(fixed), _words(fixed, "quantity")]
    phrases += [*_numbers(fixed, mode="mode {}", part="{} part"), _words(fixed, "model")]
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


def _shells(fixed: _Fixed, shells: list[tuple[str, str]], noun: str = "shell") -> list[str]:
    """Each shell or film, or a summary of many."""
    layers = [(typeset(_label(fixed, shell)), _number(fixed, size)) for shell, size in shells]
    if len(layers) > _MOST_SHELLS:
        materials = list(dict.fromkeys(material for material, _ in layers if material))
        named = 0 < len(materials) <= _MOST_SHELLS
        return [f"{len(layers)} {noun}s" + f" of {' and '.join(materials)}" * named]
    return [
        f"{size} {noun} of {material}".strip()
        if "=" in material
        else f"{f'{size} {material}'.strip() or 'a'} {noun}"
        for material, size in layers
    ]


def _substrate(data: xr.DataArray | xr.Dataset, fixed: _Fixed) -> list[str]:
    """The films as the particle meets them, and then the half-space."""
    if (name := substrate_name(data)) is None:
        return []
    return [*_shells(fixed, list(shell_names(data, f"{name}_"))[::-1], "film"), _words(fixed, name)]


def _window(fixed: _Fixed) -> str:
    if not {"shortest", "longest"} <= fixed.keys():
        return ""
    return f"between {_text(fixed.pop('shortest'))} and {_number(fixed, 'longest')}"


def _wave(data: xr.DataArray | xr.Dataset, fixed: _Fixed) -> str:
    if "incidence" not in data.coords:
        return ""
    fixed.pop("source", None)
    wave = f"{_words(fixed, 'polarisation')} plane wave".strip()
    angle = _text(fixed.pop("incidence")) if "incidence" in fixed else ""
    if angle == "isotropic":
        return "light from all directions"
    return wave + (angle and f" at {angle}°")


def _emitter(fixed: _Fixed) -> str:
    kind, source = _label(fixed, "dipole"), _label(fixed, "source")
    dipole = f"{kind} dipole".strip()
    way = _text(fixed.pop("orientation")) if "orientation" in fixed else source
    if way in AXES:
        return f"{dipole} along {way}"
    if way in ("perpendicular", "parallel", "isotropic"):
        return f"{way} {dipole}"
    if way != source:
        return f"{way} {dipole}" if way.isalpha() else f"{dipole} at {way}° to the radius"
    return in_words("source", source) or (kind and dipole)


def _point(fixed: _Fixed) -> str:
    if all(name in fixed for name in EMITTER):
        units = with_units(fixed[EMITTER[0]], "")
        return f"emitter at ({', '.join(_text(fixed.pop(name)) for name in EMITTER)}){units}"
    names = zip(AXES, EMITTER, strict=True)
    known = [f"{axis} = {_number(fixed, name)}" for axis, name in names if name in fixed]
    return f"emitter at {', '.join(known)}" if known else ""


def _objective(fixed: _Fixed) -> str:
    side, aperture = _words(fixed, "side"), _number(fixed, "numerical_aperture")
    return f"{side or 'collected'} with NA {aperture}" if aperture else side


def _multipole(fixed: _Fixed) -> str:
    kind, order = _label(fixed, "multipole"), _number(fixed, "order")
    return f"{kind} multipole{order and f' of order {order}'}".strip() if kind or order else ""


def _words(fixed: _Fixed, name: str) -> str:
    """Take a parameter out of `fixed` if it is text, and put it in words."""
    return (label := _label(fixed, name)) and in_words(name, label)


def _numbers(fixed: _Fixed, **templates: str) -> list[str]:
    return [text.format(_number(fixed, name)) for name, text in templates.items() if name in fixed]


def _label(fixed: _Fixed, name: str) -> str:
    """Take a parameter out of `fixed` if it is text."""
    return _text(fixed.pop(name)) if name in fixed and fixed[name].dtype.kind in "OSU" else ""


def _number(fixed: _Fixed, name: str) -> str:
    """Take a parameter out of `fixed`, with its units."""
    return with_units(fixed[name], _text(fixed.pop(name))) if name in fixed else ""


def _text(coordinate: xr.DataArray) -> str:
    return format_value(coordinate.values[()], 5 if coordinate.name == "wavelength" else 6)
