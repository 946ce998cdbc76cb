"""The attribute that keeps the digests of a result's inputs, which `reuse` matches on."""

import json
from base64 import b64decode, b64encode
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._sweep import Digest, Origin, origin_of

# Every program that opens the file reads them all.
_MOST_DIGESTS = 2**22


def digests_text(dataset: xr.Dataset) -> str:
    """JSON with an entry for each call that gave some of the variables, or nothing."""
    calls: dict[int, tuple[Origin, list[str]]] = {}
    for name, array in dataset.data_vars.items():
        if (origin := origin_of(array)) is not None and array.size:
            calls.setdefault(id(origin), (origin, []))[1].append(str(name))
    entries = []
    for origin, names in calls.values():
        digests = []
        with suppress(ValueError):  # There may be too many labels to look up.
            digests = origin.digests_at(dataset.coords.variables)
        if 0 < sum(digest.values.size for digest in digests) <= _MOST_DIGESTS:
            written = [_written(*digest) for digest in digests]
            entries.append({"variables": names, "labels": [*origin.labels], "digests": written})
    return json.dumps(entries) if entries else ""


def _written(names: Any, values: xr.Variable) -> dict[str, Any]:
    text = b64encode(values.values.astype("<u4").tobytes()).decode()
    return {"inputs": names, "dims": [*map(str, values.dims)], "values": text}


def take_digests(loaded: xr.Dataset, path: str) -> None:
    """Move them from the attribute to the variables, which also learn the `path` of their file."""
    for variable in loaded.variables.values():
        variable.encoding["source"] = path
    with suppress(ValueError, LookupError, TypeError):  # Another program may have cut a slice.
        for entry in reversed(json.loads(loaded.attrs.pop("sphstudy_digests", "[]"))):
            labels = {name: loaded.variables[name].copy(deep=False) for name in entry["labels"]}
            digests = [_read(written, loaded) for written in entry["digests"]]
            if all(variable.chunks is None for variable in labels.values()):
                own = [loaded.variables[name] for name in (*entry["variables"], *labels)]
                Origin.of(path, labels, {}, digests).mark(own)


def _read(written: dict[str, Any], loaded: xr.Dataset) -> Digest:
    values = np.frombuffer(b64decode(written["values"]), "<u4")
    shape = [loaded.sizes[dim] for dim in written["dims"]]
    return Digest(written["inputs"], xr.Variable(written["dims"], values.reshape(shape)))
