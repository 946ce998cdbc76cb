"""Words for axes, legends and titles, from the names and attributes of a result."""

import re
import textwrap
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._units import true_attributes

#: The coordinates that `sphstudy.energy` gives, with `wavelength` beside them.
SPECTRAL_AXES = ("energy", "frequency", "wavenumber")
#: The refractive index of each side, which `far_field` records.
INDICES = {"above": "index_above", "below": "index_below"}
_SYMBOLS = {
    **dict.fromkeys(["degree", "degrees"], "°"),
    **dict.fromkeys(["1/cm", "cm-1", "cm^-1"], "cm⁻¹"),
    **dict.fromkeys(["nm2", "nm^2"], "nm²"),
    **dict.fromkeys(["m2 s-1", "m2/s", "m^2/s"], "m²/s"),
    "m s-1": "m/s",
    "um": "µm",
    "nm3": "nm³",
    "nm2/sr": "nm²/sr",
}
_NAMES = {
    "fermi_velocity": "Fermi velocity",
    "neighbour_fermi_velocity": "neighbour Fermi velocity",
    "raman_shift": "Raman shift",
    "d_perp": "d⊥",
    "d_par": "d∥",
    "theta": "θ",
    **dict.fromkeys(["phi", "azimuth"], "φ"),
    "azimuthal": "m",
    "numerical_aperture": "NA",
    **{f"emitter_{axis}": f"emitter's {axis}" for axis in "xyz"},
}
_LABELS = {
    ("model", "mie"): "full wave",
    ("model", "quasistatic"): "quasi-static",
    ("response", "size_corrected"): "size-corrected",
    ("response", "feibelman"): "Feibelman surface",
    ("source", "charge"): "point charge",
    ("source", "perpendicular"): "perpendicular dipole",
    ("source", "parallel"): "parallel dipole",
    ("source", "plane_wave"): "plane wave",
    ("source", "isotropic"): "isotropic dipole",
    **{(name, a): f"dipole along {a}" for name in ("source", "orientation") for a in "xyz"},
    **{("component", axis): f"{axis} component" for axis in "xyz"},
    ("component", "theta"): "θ component",
    ("component", "phi"): "φ component",
    ("polarisation", "p"): "p-polarised",
    ("polarisation", "s"): "s-polarised",
    ("quantity", "E"): "electric field",
    ("quantity", "H"): "magnetic field",
    ("side", "above"): "collected above",
    ("side", "below"): "collected below",
}
_LONGEST_SYMBOL = 10
#: What no font draws and XML cannot hold: control characters, surrogates and non-characters.
_UNDRAWABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def literal(text: str) -> str:
    """Text that matplotlib prints as it stands, not as a formula, and any format can hold."""
    return _UNDRAWABLE.sub(lambda found: repr(found[0])[1:-1], text).replace("$", r"\$")


def is_numeric(array: xr.DataArray) -> bool:
    """Whether these are real numbers, which have a place on an axis."""
    return array.dtype.kind in "iuf"


def units_of(array: xr.DataArray) -> str:
    """The units, or nothing for a pure number."""
    units = str(true_attributes(array).get("units", ""))
    return "" if units == "1" else units


def name_of(array: xr.DataArray) -> str:
    """The long name, or else the name."""
    name = "value" if array.name is None else array.name
    return str(true_attributes(array).get("long_name") or name)


def axis_label(array: xr.DataArray, width: int = 44) -> str:
    """Such as "vacuum wavelength [nm]"."""
    units = units_of(array)
    label = name_of(array) + (f" [{_SYMBOLS.get(units, units)}]" if units else "")
    return literal(textwrap.fill(label, width, max_lines=3, placeholder=" …"))


def format_value(value: Any, digits: int = 4) -> str:
    """One number or label, briefly."""
    if isinstance(value, complex | np.complexfloating):
        return f"{value.real:.{digits}g}" + (f"{value.imag:+.{digits}g}i" if value.imag else "")
    if isinstance(value, float | np.floating):
        return f"{value:.{digits}g}"
    if isinstance(value, np.datetime64):
        return str(np.datetime_as_string(value, unit="auto"))
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def format_values(values: np.ndarray) -> list[str]:
    """The values, with as many digits as it takes to tell them apart."""
    distinct = len({format_value(value, 17) for value in values})
    for digits in range(4, 18):
        texts = [format_value(value, digits) for value in values]
        if len(set(texts)) == distinct:
            break
    return texts


def with_units(coordinate: xr.DataArray, text: str) -> str:
    """Such as "25 nm"."""
    units = units_of(coordinate) if coordinate.dtype.kind in "iufc" else ""
    units = _SYMBOLS.get(units, units)
    return f"{text}{'' if units in ('', '°') else ' '}{units}"


def setting(coordinate: xr.DataArray, text: str, name: str | None = None) -> str:
    """Such as "radius = 25 nm"."""
    return f"{name or coordinate.name} = {with_units(coordinate, text)}"


def plain_name(coordinate: xr.DataArray) -> str:
    """A short name for a legend or a title: a symbol if it has one, or else its name in words."""
    name, long_name = str(coordinate.name), name_of(coordinate)
    if long_name != name and len(long_name) <= _LONGEST_SYMBOL:
        return _NAMES.get(long_name, long_name)
    if _is_material(name) and coordinate.dtype.kind in "fc":  # It says whether this is n or ε.
        return long_name
    name = re.sub(r"^(substrate|mirror)_thickness", "film_thickness", name)
    return _NAMES.get(name) or re.sub(r"(?<=[^\W_])_(?=[^\W_])", " ", name)


def in_words(name: Hashable, label: str) -> str:
    """A label of the coordinate `name`, such as "full wave" for the model "mie"."""
    if (name, label) in _LABELS:
        return _LABELS[str(name), label]
    if not (name == "dipole" or _is_material(str(name))):
        return label
    if name == "sphere":
        return typeset(label)
    if name == "medium":
        return f"in a medium of {typeset(label)}" if "=" in label else f"in {label}"
    noun = re.sub(r"^(substrate|mirror) shell", "film", str(name).replace("_", " "))
    return f"{noun} of {typeset(label)}" if "=" in label else f"{label} {noun}"


def typeset(material: str) -> str:
    """The label of a constant material, such as "eps=-2+1j", as it would be printed."""
    if not (constant := re.fullmatch(r"(eps|n)=([-+.\dej]+)", material)):
        return material
    value = constant[2].replace("j", "i").replace("-", "−")
    return f"{'n' if constant[1] == 'n' else 'ε'} = {value}"


def _is_material(name: str) -> bool:
    second = "(neighbour|mirror|substrate)"
    return bool(re.fullmatch(rf"sphere|medium|{second}|({second}_)?shell(_\d+)?", name))


def coordinates_along(data: xr.DataArray | xr.Dataset, dim: Hashable) -> list[xr.DataArray]:
    """What labels a dimension: its own coordinate, else those zipped along it, else positions."""
    zipped = [array for array in data.coords.values() if array.dims == (dim,)]
    zipped = [array for array in zipped if array.name not in INDICES.values()]
    zipped.sort(key=lambda array: array.name not in SPECTRAL_AXES)
    return [data[dim]] if dim in data.coords or not zipped else zipped


def spectral_axis(data: xr.DataArray) -> Hashable:
    """The coordinate as which the wavelengths were given."""
    beside = (name for name in SPECTRAL_AXES if name in data.coords)
    return next((n for n in beside if data[n].dims == data["wavelength"].dims), "wavelength")


def entries(data: xr.DataArray, dim: Hashable) -> list[str]:
    """A legend entry for each position along a dimension."""
    columns = []
    for coordinate in coordinates_along(data, dim)[:3]:
        texts = format_values(coordinate.values)
        speaks_for_itself = coordinate.dtype.kind in "OSU" and all(
            (len(text) > 1 and text[0].isalpha()) or (coordinate.name, text) in _LABELS
            for text in texts
        )
        if speaks_for_itself:
            columns.append([in_words(coordinate.name, text) for text in texts])
        else:
            columns.append([setting(coordinate, text, plain_name(coordinate)) for text in texts])
    return [", ".join(row) for row in zip(*columns, strict=True)]


def describe_values(coordinate: xr.DataArray) -> str:
    """A few values in full, or the range of many, with units."""
    values = coordinate.values.ravel()
    units = f" {units_of(coordinate)}".rstrip() if values.dtype.kind in "iufc" else ""
    if values.size <= (6 if values.dtype.kind in "iufc" else 12):
        return ", ".join(format_value(value, 10) for value in values) + units
    if is_numeric(coordinate) and (known := values[~np.isnan(values)]).size:
        span = f"{format_value(known.min(), 10)} to {format_value(known.max(), 10)}{units}"
        return span + (f", and {values.size - known.size} NaN" if known.size < values.size else "")
    first, second, last = (format_value(value, 10) for value in values[[0, 1, -1]])
    return f"{first}, {second}, ..., {last}{units}"
