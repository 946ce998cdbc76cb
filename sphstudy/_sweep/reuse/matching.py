"""Where each point of a sweep lies in an earlier result, whatever is swept or zipped in either."""

from collections.abc import Hashable, Iterable, Mapping
from math import prod

import numpy as np
import pandas as pd
import xarray as xr

#: The index of a point that the earlier result does not have.
MISSING = -1
# Halving the step of `arange` moves a label by up to a few thousand roundings.
_ROUNDING, _OF_A_STEP = 1e-12, 1e-6
_MOST_COMBINATIONS = 10**8


def locate(
    new: Mapping[str, xr.Variable], old: Mapping[str, xr.Variable]
) -> dict[Hashable, xr.Variable]:
    """For each dimension of `old`, the indices along it of the points of `new`, or MISSING.

    Both have the same names. Each index has only the dimensions of `new` on which it depends, so a
    grid is never spelled out.
    """
    indices = {}
    for names in connected(old):
        olds = xr.broadcast(*(xr.DataArray(old[name].to_base_variable()) for name in names))
        check_combinations(new[name] for name in names)
        old_key, new_key = np.zeros(olds[0].size, np.int64), xr.Variable((), 0)
        for name, stored in zip(names, olds, strict=True):
            for old_part, new_part in _real_parts(stored.values.ravel(), new[name].values.ravel()):
                old_code, new_code = codes(old_part, new_part)
                code = xr.Variable(new[name].dims, new_code.reshape(new[name].shape))
                width = int(old_code.max()) + 1
                pair = (new_key * width + code).where((new_key >= 0) & (code >= 0), MISSING)
                old_key, found = _exact_codes(old_key * width + old_code, pair.values.ravel())
                new_key = pair.copy(data=found.reshape(pair.shape))
        first = np.unique(old_key, return_index=True)[1]
        along = np.unravel_index(first[new_key.values], olds[0].shape)
        for dim, index in zip(olds[0].dims, along, strict=True):
            indices[dim] = new_key.copy(data=np.where(new_key.values < 0, MISSING, index))
    return indices


def connected(variables: Mapping[str, xr.Variable]) -> list[list[str]]:
    """The names in groups, so that no two groups share a dimension."""
    groups: list[tuple[set[Hashable], list[str]]] = []
    for name, variable in variables.items():
        dims, names = set(variable.dims), [name]
        for group in [group for group in groups if not group[0].isdisjoint(variable.dims)]:
            groups.remove(group)
            dims, names = dims | group[0], group[1] + names
        groups.append((dims, names))
    return [names for _, names in groups]


def check_combinations(variables: Iterable[xr.Variable]) -> None:
    sizes = {dim: size for variable in variables for dim, size in variable.sizes.items()}
    if len(sizes) > 1 and (count := prod(sizes.values())) > _MOST_COMBINATIONS:
        raise ValueError(
            f"reuse is zipped where this sweep is a grid over {list(sizes)}, and its {count:.3g} "
            "combinations are too many to look up. Leave out reuse."
        )


def same(old: np.ndarray, new: np.ndarray) -> bool:
    """Whether two single labels match."""
    return all(codes(*parts)[1][0] == 0 for parts in _real_parts(old.ravel(), new.ravel()))


def codes(old: np.ndarray, new: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A number for each distinct old label, and the number of each new one, or MISSING."""
    kinds = {old.dtype.kind, new.dtype.kind}
    if "f" not in kinds or not kinds <= set("biuf"):
        return _exact_codes(old, new)
    known, old_code = np.unique(old.astype(float), return_inverse=True)
    wanted, back = np.unique(new.astype(float), return_inverse=True)
    above = np.searchsorted(known, wanted).clip(max=known.size - 1)
    below = (above - 1).clip(min=0)
    with np.errstate(invalid="ignore", over="ignore"):
        exact = (known[above] == wanted) | (np.isnan(known[above]) & np.isnan(wanted))
        is_above = exact | (abs(known[above] - wanted) < abs(known[below] - wanted))
        nearest = np.where(is_above, above, below)
        slack = np.minimum(_slack(known)[nearest], _slack(wanted))
        found = exact | (abs(known[nearest] - wanted) <= slack)
    return old_code, np.where(found, nearest, MISSING)[back]


def _slack(labels: np.ndarray) -> np.ndarray:
    """How far rounding may have moved each of these sorted labels: far less than a step."""
    size = np.where(np.isfinite(labels), abs(labels), 0.0)
    if labels[0] < 0 < np.fmax.reduce(labels):  # Near zero, a range has the rounding of its ends.
        size = size.max()
    steps = np.diff(labels, prepend=-np.inf, append=np.inf)
    return np.fmin(_ROUNDING * size, _OF_A_STEP * np.fmin(steps[:-1], steps[1:]))


def _exact_codes(old: np.ndarray, new: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    old_code, known = pd.factorize(pd.Index(old), use_na_sentinel=False)
    return old_code, known.get_indexer(pd.Index(new))


def _real_parts(old: np.ndarray, new: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    kinds = {old.dtype.kind, new.dtype.kind}
    if "c" in kinds and kinds <= set("biufc"):
        return [(old.real, new.real), (old.imag, new.imag)]
    return [(old, new)]
