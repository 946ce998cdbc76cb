"""Checksums of blocks, and the attribute that holds those of a finished file."""

import json
from collections.abc import Iterable
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import xxhash

from sphstudy._files.blocks import Chunks, Region, regions
from sphstudy._files.library import hdf5
from sphstudy._files.opening import read_block, reading


def checksum(name: str, region: Region, stored: np.ndarray) -> str:
    """Of a block's variable, place and bytes, so that no other block and no hole passes for it."""
    place = "".join(f" {part.start}:{part.stop}" for part in region)
    state = xxhash.xxh3_64(f"{name}{place}\n".encode())
    state.update(stored.astype(stored.dtype.newbyteorder("<"), copy=False).ravel().view("u1").data)
    return state.hexdigest()


def entry(chunks: Chunks, sums: Iterable[str]) -> dict[str, Any]:
    """What the file keeps for a variable, from the checksums of its blocks in C order."""
    runs = [[[length, len(list(same))] for length, same in groupby(along)] for along in chunks]
    return {"blocks": runs, "xxh3": xxhash.xxh3_64_hexdigest("".join(sums).encode())}


def changed_variables(path: Path, recorded: str) -> list[str]:
    """Those whose values are no longer what the attribute `recorded` describes."""
    entries = json.loads(recorded)
    with reading(path) as file:
        with hdf5():
            shapes = {name: variable.shape for name, variable in file.variables.items()}

        def is_intact(name: str) -> bool:
            with suppress(LookupError, TypeError, ValueError, RuntimeError):  # From any damage.
                runs = entries[name]["blocks"]
                chunks = [[n for n, count in along for _ in range(count)] for along in runs]
                parts = regions(chunks).values()
                sums = (checksum(name, part, read_block(file, name, part)) for part in parts)
                covered = tuple(map(sum, chunks)) == shapes[name][: len(chunks)]
                return covered and entry(chunks, sums) == entries[name]
            return False

        return [name for name in entries | shapes if not is_intact(name)]
