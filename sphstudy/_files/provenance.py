"""The global attributes that say where a result came from."""

import platform
import sys
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._files import attributes
from sphstudy._files.digests import digests_text
from sphstudy._files.layout import FORMAT
from sphstudy._files.values import is_text
from sphstudy._notices import SOURCES
from sphstudy._version import __version__

PREFIX = "sphstudy_"
_PACKAGES = ("numpy", "scipy", "numba", "xarray", "dask", "netCDF4", "refractiveindex")
_REPEATED = ("sphere", "medium", "model", "method", "rtol")
_MOST_LABELS = 20
_UNKNOWN = "no reference came with this part of a joined result"


@cache
def packages() -> str:
    """The versions of what computes the numbers."""
    versions = [f"python {platform.python_version()}"]
    for name in _PACKAGES:
        try:
            versions.append(f"{name} {metadata.version(name)}")
        except metadata.PackageNotFoundError:
            continue
    return ", ".join(versions)


def global_attributes(dataset: xr.Dataset, facts: Mapping[str, str]) -> dict[str, Any]:
    """The Dataset's attributes with the provenance. `facts` are further names after the prefix."""
    # Those of a result that was loaded describe that result, and not what was made of it.
    own = {k: v for k, v in dataset.attrs.items() if not str(k).startswith(PREFIX)}
    now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    script = Path(sys.argv[0]).name if sys.argv else ""
    caller = f" in {script}" if script.endswith(".py") else ""
    facts = {"command": f"sphstudy.save{caller}", **facts}
    titles = (str(v.attrs.get("long_name", name)) for name, v in dataset.data_vars.items())
    title = facts.pop("title", "") or "; ".join(titles) or "sphstudy result"
    sources = [own, *(variable.attrs for variable in dataset.variables.values())]
    texts = {
        "Conventions": "CF-1.11",
        "title": str(own.get("title") or title),
        "history": f"{own.get('history', '')}\n{now} {facts['command']}".lstrip(),
        "source": str(own.get("source") or f"sphstudy {__version__}"),
        "date_created": now,
        "references": _references(dataset, lines(attrs.get("references", "") for attrs in sources)),
    }
    earlier = (attrs.get(PREFIX + "warnings", "") for attrs in [dataset.attrs, *sources])
    facts["warnings"] = lines([*earlier, facts.get("warnings", "")])
    facts |= {"version": __version__, "packages": packages(), "digests": digests_text(dataset)}
    facts |= {name: _setting(dataset, name, sources) for name in _REPEATED}
    texts |= {PREFIX + name: text for name, text in facts.items()}
    texts = {name: attributes.storable_text(text) for name, text in texts.items() if text}
    return attributes.store(own | texts | {PREFIX + "format": np.int32(FORMAT)}, {}, {}, {})


def lines(texts: Iterable[Any]) -> str:
    """The distinct lines of these texts."""
    return "\n".join(dict.fromkeys(line for text in texts for line in str(text).splitlines()))


def _materials(dataset: xr.Dataset, cited: str) -> Iterator[tuple[str, set[str]]]:
    """The label of each material, and its references among these lines."""
    for coordinate in dataset.coords.values():
        named = str(coordinate.attrs.get("long_name")).endswith(" material")
        if named and is_text(coordinate.dtype) and coordinate.chunks is None:
            for label in dict.fromkeys(map(str, coordinate.values.flat)):
                own = (line for line in cited.splitlines() if line.startswith(f"{label}: "))
                yield label, {line.removeprefix(f"{label}: ") for line in own}


def _references(dataset: xr.Dataset, cited: str) -> str:
    """With a line for each material whose own was lost when results were joined."""
    for label in [label for label, found in _materials(dataset, cited) if not found]:
        known = SOURCES.get(label, set())
        reference = next(iter(known)) if len(known) == 1 else _UNKNOWN
        cited += f"\n{label}: {reference}" if reference else ""
    return lines([cited.strip()])


def remember_sources(loaded: xr.Dataset) -> None:
    for label, found in _materials(loaded, str(loaded.attrs.get("references", ""))):
        SOURCES[label].update((found or {""}) - {_UNKNOWN})


def _setting(dataset: xr.Dataset, name: str, sources: list[dict[Any, Any]]) -> str:
    """The values that a coordinate takes, or that attributes of this name have."""
    coordinate = dataset.variables[name] if name in dataset.coords else None
    if coordinate is None or coordinate.chunks is not None:
        return ", ".join(dict.fromkeys(str(attrs[name]) for attrs in sources if name in attrs))
    if coordinate.size > _MOST_LABELS and coordinate.dtype.kind in "iufc":
        return f"{coordinate.size} values"
    labels = list(dict.fromkeys(map(str, np.asarray(coordinate.values).flat)))
    return ", ".join(labels[:_MOST_LABELS] + ["..."] * (len(labels) > _MOST_LABELS))
