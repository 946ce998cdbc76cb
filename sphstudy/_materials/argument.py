"""The `sphere` and `medium` arguments of a solver: their coordinate and their permittivity."""

import numbers
import os
import reprlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from sphstudy._kernels.accuracy import MAX_LOSS_TANGENT, is_opaque
from sphstudy._materials.base import LONG_NAMES, Material, convert, describe_number
from sphstudy._materials.energy import as_wavelength
from sphstudy._materials.given import Swept
from sphstudy._materials.lookup import find, is_table
from sphstudy._notices import SOURCES

#: A material, its name or the path of its file, or several of them.
MaterialLike: TypeAlias = (
    Material
    | str
    | os.PathLike[str]
    | Sequence[Material | str | os.PathLike[str]]
    | np.ndarray
    | xr.DataArray
)


def resolve(
    argument: str, value: MaterialLike, wavelength: xr.DataArray | None
) -> tuple[xr.DataArray, xr.Variable]:
    """The coordinate that records a material argument, and its complex permittivity.

    The permittivity has only the dimensions on which it depends.
    """
    if wavelength is not None:
        wavelength = as_wavelength(wavelength)
    if isinstance(value, Swept):
        return _swept(argument, value, wavelength)
    if isinstance(value, xr.DataArray | np.ndarray | list | tuple):
        return _several(argument, value, wavelength)
    if hasattr(value, "to_list"):  # A pandas column or index.
        return _several(argument, np.asarray(value), wavelength)
    one = _as_material(argument, value)
    coordinate = xr.DataArray(
        np.array(one.name), name=argument, attrs=_attrs(argument, {one.name: one})
    )
    nm = None if wavelength is None or one.is_constant else wavelength.values
    values = one._evaluate(nm, "permittivity", f"{argument}={one.name!r}")
    return coordinate, xr.Variable(
        () if wavelength is None or nm is None else wavelength.dims, values
    )


def transparent(
    argument: str,
    coordinate: xr.DataArray,
    permittivity: xr.Variable,
    wavelength: xr.Variable | None = None,
    asked: str = "the result",
) -> xr.Variable:
    """The real permittivity of a material in which light propagates; any other is refused.

    `asked` names what needs that, for the message.
    """
    values = permittivity.values
    bad = is_opaque(values)
    if not bad.any():
        return xr.Variable(permittivity.dims, np.where(np.isnan(values), np.nan, values.real))
    at = dict(zip(permittivity.dims, np.unravel_index(np.argmax(bad), bad.shape), strict=True))
    eps = permittivity[at].values.item()
    label = coordinate.variable.isel(at, missing_dims="ignore").values.flat[0].item()
    where = ""
    if wavelength is not None and set(wavelength.dims) <= set(at):
        where = f" at {wavelength.isel(at, missing_dims='ignore').values.item():g} nm"
    found = f"{argument}={label!r} has ε = {describe_number(eps, 6)}{where}"
    if eps.real <= 0:
        raise ValueError(
            f"{found}, so light does not propagate in it and {asked} is not defined. Use a "
            f"transparent {argument} such as 'water'."
            + " Are sphere and medium swapped?"
            * (argument == "medium")
        )
    raise ValueError(
        f"{found}, but {asked} needs a transparent {argument}, not an absorbing one: "
        f"|Im ε| / Re ε may be {MAX_LOSS_TANGENT:g} at most. To neglect the absorption, pass "
        f"ss.index({np.sqrt(complex(eps)).real:.4g}), or ss.index(lambda w: m.index(w).real) with "
        "m = ss.material(...)."
    )


def _as_material(argument: str, value: Any) -> Material:
    if isinstance(value, Swept):
        raise ValueError(
            f"{argument} lists {value!r}, which is a sweep itself. Pass it alone, or list its "
            "values one by one, as in [ss.index(n) for n in values]."
        )
    if isinstance(value, Material):
        return value
    if isinstance(value, str | os.PathLike):
        return find(argument, value)
    if isinstance(value, numbers.Number) and not isinstance(value, bool):
        raise _bare(argument, str(value).strip("()"))
    if is_table(value):
        raise TypeError(f"{argument} is a {type(value).__name__}. Pass ss.material(...) of it.")
    if callable(value):
        raise _bare(argument, "function")
    raise TypeError(
        f"{argument} must be a name such as 'gold', a path, a Material, or a flat list of those, "
        f"not {reprlib.repr(value)}."
    )


def _bare(argument: str, shown: str) -> TypeError:
    return TypeError(
        f"{argument}={shown} could be a refractive index or a permittivity. Say which: "
        f"ss.index({shown}) or ss.permittivity({shown}). Water, for one, is ss.index(1.33) or "
        "ss.permittivity(1.77)."
        + " To interpolate a table against wavelength, use ss.material(values)."
        * (shown == "values")
    )


def _attrs(argument: str, materials: dict[str, Material]) -> dict[str, str]:
    attrs = {"long_name": f"{argument} material"}
    for label, one in materials.items():
        SOURCES[label].add(one.reference)
    cited = [f"{label}: {one.reference}" for label, one in materials.items() if one.reference]
    if cited:
        attrs["references"] = "\n".join(cited)
    return attrs


def _swept(
    argument: str, swept: Swept, wavelength: xr.DataArray | None
) -> tuple[xr.DataArray, xr.Variable]:
    given = swept.labelled(argument, wavelength)
    values = convert(given.values.astype(complex), swept._quantity, "permittivity")
    coordinate = given.copy().rename(argument)
    coordinate.attrs = {"long_name": f"{argument} {LONG_NAMES[swept._quantity]}", "units": "1"}
    if swept.reference:
        coordinate.attrs["references"] = swept.reference
    if argument in given.coords:  # The user's labels keep the name, and the values go beside them.
        beside = {f"{argument}_{swept._quantity}": coordinate.variable}
        coordinate = coordinate.assign_coords(beside)[argument]
    return coordinate, xr.Variable(given.dims, values)


def _several(
    argument: str, value: Any, wavelength: xr.DataArray | None
) -> tuple[xr.DataArray, xr.Variable]:
    """A list of materials, or a DataArray of them, which may share dimensions with wavelength."""
    labelled = isinstance(value, xr.DataArray)
    if isinstance(value, list | tuple):
        items, shape = list(value), (len(value),)
    else:
        if value.size and value.dtype.kind in "iufc":
            raise _bare(argument, "values")
        items, shape = np.asarray(value).ravel().tolist(), value.shape
    if not items:
        raise ValueError(f"{argument} is empty; give at least one material, such as 'gold'.")
    if all(isinstance(item, numbers.Number) for item in items):
        raise _bare(argument, "values" if "..." in (shown := reprlib.repr(items)) else shown)
    if len(shape) > 1 and not labelled:
        raise ValueError(
            f"{argument} has shape {shape}. Name its dimensions with "
            "xr.DataArray(materials, dims=[...]), or flatten it."
        )
    dims = value.dims if labelled else (argument,)[: len(shape)]
    if dims == (argument,):  # The labels are an index, so even a repeat needs its own.
        materials = [_as_material(argument, item) for item in items]
        codes = np.arange(len(items))
    else:
        keys = [item if isinstance(item, str | os.PathLike) else id(item) for item in items]
        distinct = dict(zip(keys, items, strict=True))
        materials = [_as_material(argument, item) for item in distinct.values()]
        position = {key: code for code, key in enumerate(distinct)}
        codes = np.array([position[key] for key in keys])
    labels = _distinct_labels(materials)
    which = xr.Variable(dims, codes.reshape(shape))
    coordinate = xr.DataArray(
        np.array(labels)[which.values],
        coords={k: c.variable for k, c in value.coords.items() if k != argument}
        if labelled
        else None,
        dims=dims,
        name=argument,
        attrs=_attrs(argument, dict(zip(labels, materials, strict=True))),
    )
    return coordinate, _evaluate_each(argument, materials, which, wavelength)


def _evaluate_each(
    argument: str, materials: list[Material], which: xr.Variable, wavelength: xr.DataArray | None
) -> xr.Variable:
    """ε of `materials[which]`. A material sees only the wavelengths that it is paired with."""
    subjects = [f"{argument}={one.name!r}" for one in materials]
    if wavelength is None or all(one.is_constant for one in materials):
        pairs = zip(materials, subjects, strict=True)
        constants = np.array([one._evaluate(None, "permittivity", name) for one, name in pairs])
        return xr.Variable(which.dims, constants[which.values])
    for dim, size in which.sizes.items():
        if wavelength.sizes.get(dim, size) != size:
            raise ValueError(
                f"{argument} and wavelength share the dimension {dim!r}, but have lengths {size} "
                f"and {wavelength.sizes[dim]}. Give them the same length, or different dimensions."
            )
    sizes = {**which.sizes, **wavelength.sizes}
    nm = wavelength.variable.to_base_variable().set_dims(sizes).values
    values = np.empty(nm.shape, dtype=complex)
    for code, (one, subject) in enumerate(zip(materials, subjects, strict=True)):
        paired = which.values == code  # Its dimensions come first, so it indexes the others.
        values[paired] = one._evaluate(nm[paired], "permittivity", subject)
    return xr.Variable(tuple(sizes), values)


def _distinct_labels(materials: list[Material]) -> list[str]:
    """The materials' names, or where those would be the same their paths, or else numbered."""
    paths = defaultdict(set)
    for one in materials:
        paths[one.name].add(one._path)
    labels = [(len(paths[one.name]) > 1 and one._path) or one.name for one in materials]
    counts, taken = Counter(labels), set(labels)
    last: Counter[str] = Counter()
    for at, name in enumerate(labels):
        while counts[name] > 1 and labels[at] in taken:
            last[name] += 1
            labels[at] = f"{name} ({last[name]})"
        taken.add(labels[at])
    return labels
