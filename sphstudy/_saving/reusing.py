"""What `reuse` needs of result files: to open one, and to know that its values are intact."""

from contextlib import suppress
from pathlib import Path

import xarray as xr

from sphstudy._files.checksums import changed_variables
from sphstudy._files.opening import Reader, open_result
from sphstudy._files.restoring import is_xarrays
from sphstudy._saving.loading import load

__all__ = ["damage", "load", "sources"]


def sources(result: xr.Dataset) -> set[Path]:
    """The files that these variables were loaded from, or will read, if they are still there."""
    variables = list(result.variables.values())
    for graph in [v.data.dask for v in variables if v.chunks is not None]:
        # dask keeps what it reads from under this name. Only here does a join show all its files.
        held = (graph.layers[name].get(name) for name in graph.layers if "original-" in str(name))
        variables += [reader.variable for reader in held if isinstance(reader, Reader)]
    paths = {Path(str(variable.encoding.get("source", ""))) for variable in variables}
    return {path for path in paths if path.is_file()}


def damage(path: Path) -> list[str]:
    """The variables that fail their checksums. A copy by xarray has only those of its original."""
    recorded = None
    with suppress(ValueError), open_result(path) as stored:
        recorded = None if is_xarrays(stored) else stored.attrs.get("sphstudy_checksums")
    return changed_variables(path, recorded) if recorded else []
