"""The text that `sphstudy info` prints."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import xarray as xr
from dask.utils import format_bytes

from sphstudy._cli._encoding import printable
from sphstudy._units import true_attributes
from sphstudy.plotting._labels import describe_values, units_of

#: A coordinate with more values than this is as costly as data, and is not read.
_MOST_VALUES = 1_000_000
_OURS = "sphstudy_"
_PROVENANCE = {
    "sphstudy_study": "study",
    "sphstudy_settings": "settings",
    "sphstudy_command": "command",
    "date_created": "created",
    "sphstudy_version": "sphstudy",
    "sphstudy_packages": "packages",
    "history": "history",
    "sphstudy_fingerprint": "fingerprint",
}
_SHOWN_ELSEWHERE = {"title", "references", "sphstudy_warnings", "sphstudy_progress", *_PROVENANCE}
_SHOWN_ELSEWHERE |= {"sphstudy_checksums"}


def summary(result: xr.Dataset, path: Path) -> Iterator[str]:
    """The lines of the summary."""
    attrs = {str(name): str(value) for name, value in result.attrs.items()}
    if "sphstudy_progress" in attrs:
        state = f"unfinished: {attrs['sphstudy_progress']}"
    else:
        state = format_bytes(path.stat().st_size)
    yield printable(f"{path} ({state})")
    yield from map(printable, attrs.get("title", "").splitlines())

    variables = [
        (str(name), _shape(array), str(array.dtype), _meaning(array))
        for name, array in result.data_vars.items()
    ]
    yield from _section("Variables", variables)
    names = dict.fromkeys([*(d for a in result.data_vars.values() for d in a.dims), *result.coords])
    coordinates = [result[name] for name in names if name in result.coords]
    yield from _section(
        "Swept", [(str(c.name), _shape(c), _values(c)) for c in coordinates if c.ndim]
    )
    yield from _section("Fixed", [(str(c.name), _values(c)) for c in coordinates if not c.ndim])
    yield from _section(
        "Warnings", [(line,) for line in attrs.get("sphstudy_warnings", "").splitlines()]
    )

    if attrs.pop("sphstudy_study_source", None):
        attrs["sphstudy_study"] = f"{attrs.get('sphstudy_study', '')} (--source prints it)"
    provenance = [(label, attrs[name]) for name, label in _PROVENANCE.items() if name in attrs]
    yield from _section("Provenance", provenance)
    yield from _section(
        "References", [(line,) for line in attrs.get("references", "").splitlines()]
    )
    others = [
        (name.removeprefix(_OURS), value)
        for name, value in attrs.items()
        if name not in _SHOWN_ELSEWHERE
        and not (name.startswith(_OURS) and name.removeprefix(_OURS) in {*result.coords, *attrs})
    ]
    yield from _section("Attributes", others)


def _shape(array: xr.DataArray) -> str:
    if array.dims == (array.name,):
        return str(array.size)
    return f"({', '.join(f'{dim}: {size}' for dim, size in array.sizes.items())})"


def _meaning(array: xr.DataArray) -> str:
    units = f" [{units_of(array)}]" if units_of(array) else ""
    return f"{true_attributes(array).get('long_name', '')}{units}".strip()


def _values(coordinate: xr.DataArray) -> str:
    return describe_values(coordinate) if coordinate.size <= _MOST_VALUES else _meaning(coordinate)


def _section(heading: str, rows: Sequence[tuple[str, ...]]) -> Iterator[str]:
    """Rows in aligned columns, of which the last may have several lines."""
    if not rows:
        return
    yield f"\n{heading}"
    widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)]
    for *cells, last in rows:
        start = "  " + "".join(map(str.ljust, cells, widths))
        for line in last.splitlines() or [""]:
            yield printable(start + line).rstrip()
            start = " " * len(start)
