"""The global attributes that say where a result came from."""

import platform
import sys
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sphstudy._saving import attributes
from sphstudy._saving.layout import FORMAT
from sphstudy._version import __version__

PREFIX = "sphstudy_"
_PACKAGES = ("numpy", "scipy", "numba", "xarray", "dask", "netCDF4", "refractiveindex")
_REPEATED = ("sphere", "medium", "model", "method", "rtol")
_MOST_LABELS = 20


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
        "references": _lines(attrs.get("references", "") for attrs in sources),
    }
    facts |= {"version": __version__, "packages": packages()}
    facts |= {name: _setting(dataset, name, sources) for name in _REPEATED}
    texts |= {PREFIX + name: text for name, text in facts.items()}
    texts = {name: attributes.storable_text(text) for name, text in texts.items() if text}
    return attributes.store(own | texts | {PREFIX + "format": np.int32(FORMAT)}, {}, {}, {})


def _lines(texts: Iterable[Any]) -> str:
    """The distinct lines of these texts."""
    return "\n".join(dict.fromkeys(line for text in texts for line in str(text).splitlines()))


def _setting(dataset: xr.Dataset, name: str, sources: list[dict[Any, Any]]) -> str:
    """The values that a coordinate takes, or that attributes of this name have."""
    coordinate = dataset.variables[name] if name in dataset.coords else None
    if coordinate is None or coordinate.chunks is not None:
        return ", ".join(dict.fromkeys(str(attrs[name]) for attrs in sources if name in attrs))
    if coordinate.size > _MOST_LABELS and coordinate.dtype.kind in "iufc":
        return f"{coordinate.size} values"
    labels = list(dict.fromkeys(map(str, np.asarray(coordinate.values).flat)))
    return ", ".join(labels[:_MOST_LABELS] + ["..."] * (len(labels) > _MOST_LABELS))
