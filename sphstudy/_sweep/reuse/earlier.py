"""Deciding whether an earlier result is one of the same sweep."""

import os
import reprlib
from collections.abc import Hashable, Mapping
from typing import NoReturn, TypeAlias

import numpy as np
import xarray as xr

from sphstudy import _hooks
from sphstudy._notices import SphstudyWarning, warn
from sphstudy._sweep.blocks import BlockFunction
from sphstudy._sweep.outputs import Output
from sphstudy._sweep.reuse.digests import origin_of, unchanged, unvouched
from sphstudy._sweep.reuse.matching import locate, same
from sphstudy._sweep.reuse.pieces import Earlier
from sphstudy._sweep.reuse.probing import probe

#: An earlier result, or the file that holds it.
Reuse: TypeAlias = xr.DataArray | xr.Dataset | str | os.PathLike[str] | None


def trusted(
    reuse: Reuse,
    function: BlockFunction,
    *,
    arguments: Mapping[str, xr.DataArray],
    inputs: Mapping[str, xr.Variable],
    deciding: Mapping[str, xr.Variable],
    labels: Mapping[Hashable, xr.Variable],
    rtol: float,
    probes: int,
) -> Earlier | None:
    """The part of `reuse` that this sweep can take, if any. A result of another sweep is refused.

    `labels` are all the coordinates of the new result; at most `probes` points are recomputed.
    `deciding` is what the digests of `reuse` must match, if it has any.
    """
    old = _variables(opened(reuse), function.outputs)
    for output in function.outputs:
        _check_variable(old[output.name], output, labels, rtol)
    new = {name: argument.variable for name, argument in arguments.items()}
    # Where the user labels a dimension of permittivities, the values stand beside the labels.
    beside = (str(name) for name in labels if name in old.coords)
    new |= {name: labels[name] for name in beside if name.rpartition("_")[0] in arguments}
    origins = {id(o): o for o in map(origin_of, old.values()) if o is not None and deciding}
    files = _hooks.result_files()
    for path in files.sources(old):
        if damaged := files.damage(path):
            fault = (
                f"comes from {path}, in which the checksums of {', '.join(damaged)} do not match"
            )
            refuse(fault, "Copy that file again")
    old = _with_arguments(old, new, labels, function.outputs)

    fixed = [name for name in new if old.variables[name].ndim == 0]
    swept = {name: old.variables[name] for name in new if name not in fixed}
    apart = [name for name in fixed if not same(old.variables[name].values, new[name].values)]
    indices = {} if apart else locate(new, swept)
    nowhere = {dim for dim, index in indices.items() if index.values.max() < 0}
    if apart := apart or [name for name in swept if not nowhere.isdisjoint(swept[name].dims)]:
        had = ", ".join(f"{name} = {_shown(old.variables[name])}" for name in apart[:3])
        warn(
            f"reuse has no point of this sweep, so all are computed: it has {had}.", SphstudyWarning
        )
        return None
    values = [old.variables[o.name].transpose(*indices, *o.own_sizes) for o in function.outputs]
    digests = [digest for o in origins.values() for digest in o.digests_at(old.coords.variables)]
    suspect = unvouched(digests, deciding, new)
    sound = probe(Earlier(values, indices), function, new, inputs, rtol, probes, suspect)
    if sound is None:
        return None
    if (kept := unchanged(indices, digests, deciding)) is None:
        warn("reuse has other materials or settings, so all points are computed.", SphstudyWarning)
        return None
    return Earlier(sound, kept)


def opened(reuse: Reuse) -> xr.Dataset:
    if isinstance(reuse, str | os.PathLike):
        return _hooks.result_files().load(reuse)
    if isinstance(reuse, xr.DataArray):
        return reuse.to_dataset(name="" if reuse.name in (None, *reuse.coords) else reuse.name)
    if not isinstance(reuse, xr.Dataset):
        raise TypeError(
            f"reuse = {reprlib.repr(reuse)} is not an earlier result. Give a DataArray, a Dataset "
            "or the path of a result file."
        )
    return reuse


def refuse(fault: str, remedy: str = "Give the result as it was computed") -> NoReturn:
    raise ValueError(f"reuse {fault}. {remedy}, or leave out reuse.")


def _variables(old: xr.Dataset, outputs: tuple[Output, ...]) -> xr.Dataset:
    names = [output.name for output in outputs]
    if len(names) == len(old.data_vars) == 1:  # Its values will show whether it is the same.
        return xr.Dataset({names[0]: next(iter(old.data_vars.values()))})
    if missing := [name for name in names if name not in old.data_vars]:
        refuse(
            f"has the variables {list(old.data_vars)}, but not {missing}", "Give the whole result"
        )
    if len({frozenset(set(old[o.name].dims) - set(o.own_sizes)) for o in outputs}) > 1:
        refuse("has variables that lie along different dimensions")
    return old[names]


def _check_variable(
    old: xr.DataArray, output: Output, labels: Mapping[Hashable, xr.Variable], rtol: float
) -> None:
    if old.size == 0:
        refuse("is empty")
    had, needed = old.dtype, np.result_type(output.dtype)
    is_coarser = {had.kind, needed.kind} <= set("fc") and np.finfo(had).eps > np.finfo(needed).eps
    kinds = {had.kind, needed.kind}
    is_alike = len(kinds) == 1 or kinds <= set("biufc") or kinds <= set("OUT")
    if not is_alike or is_coarser or (had.kind == "c" and needed.kind != "c"):
        refuse(f"holds {output.name} as {had}, but this sweep gives {needed}")
    if rtol and old.attrs.get("rtol", 0.0) > rtol:
        had_rtol = old.attrs["rtol"]
        refuse(f"was computed with rtol = {had_rtol:g}, not {rtol:g}", f"Pass rtol={had_rtol:g}")
    for dim in output.own_sizes:
        if dim not in old.dims or not np.array_equal(old[dim].values, labels[dim].values):
            refuse(f"does not have {output.name} at the same {dim} = {_shown(labels[dim])}")


def _with_arguments(
    old: xr.Dataset,
    new: Mapping[str, xr.Variable],
    labels: Mapping[Hashable, xr.Variable],
    outputs: tuple[Output, ...],
) -> xr.Dataset:
    """`old` with a coordinate for each argument and for no other, on a dimension if it is swept."""
    noted = old[outputs[0].name].attrs  # Fields once had their model as an attribute.
    old = old.assign_coords({n: noted[n] for n in new if n in noted and n not in old.coords})
    if missing := [name for name in new if name not in old.coords]:
        refuse(
            f"has no coordinate {missing[0]!r}, so it was reduced, renamed, or computed without "
            "that argument",
            f"If it holds for one value, say which with .assign_coords({missing[0]}=...)",
        )
    spanned = {dim for name in new for dim in old.variables[name].dims}
    own = {dim for output in outputs for dim in output.own_sizes}
    for name, coordinate in old.coords.variables.items():
        # A solver describes its arguments; a tag that the user has added decides no value.
        if name not in labels and name not in spanned and "long_name" in coordinate.attrs:
            refuse(
                f"has {name} = {_shown(coordinate)}, which this sweep does not have",
                f"If that changes no value, remove it with .drop_vars({name!r})",
            )
    if others := [dim for dim in old.dims if dim not in spanned and dim not in own]:
        refuse(
            f"has a dimension {others[0]!r}, along which no argument of this sweep lies",
            f"Choose one entry with .isel({{{others[0]!r}: ...}}, drop=True)",
        )
    return old.expand_dims([name for name in new if new[name].ndim > 0 == old.variables[name].ndim])


def _shown(labels: xr.Variable) -> str:
    values = labels.values.ravel()
    return repr(values.tolist()[0]) if values.size == 1 else reprlib.repr(values[:7].tolist())
