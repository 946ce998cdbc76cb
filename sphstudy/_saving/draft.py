"""A result under way: the file itself, and a journal of the blocks that are in it.

The journal has a line of JSON for each run, block and notice. A block counts only if it has its
checksum, so nothing need be flushed to outlast a kill or a power cut.
"""

import errno
import json
import os
import shutil
import time
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from sphstudy._files.blocks import Block, Chunks, Region, places, regions
from sphstudy._files.checksums import checksum, entry
from sphstudy._files.layout import Layout, Stored
from sphstudy._files.library import hdf5, uninterrupted
from sphstudy._files.opening import read_block
from sphstudy._files.values import is_text, padded, to_stored
from sphstudy._files.writing import Writer, file_bytes
from sphstudy._sweep import Notice


class Draft:
    """The draft in this folder, as far as its journal goes."""

    writer: Writer

    def __init__(self, folder: Path) -> None:
        self.folder, self.path, self.opened = folder, folder / "draft", 0.0
        self.chunks: dict[str, Chunks] = {}
        self.tile_sums: list[str] = []
        self.sums: dict[Block, str] = {}
        self.notices: dict[Any, Notice] = {}
        self.reasons: tuple[str, ...] = ()  # The notices that need no counting.
        with suppress(FileNotFoundError):
            self.path.stat()  # Without the file, the journal is worth nothing.
            for line in (folder / "journal").read_bytes().splitlines():
                with suppress(ValueError, TypeError):  # A kill may have cut it short.
                    self._take(*json.loads(line))

    def _take(self, kind: str, *content: Any) -> None:
        if kind == "run":
            self.opened, self.chunks, *self.tile_sums = content
        elif kind == "block" and self.chunks:
            self.sums[tuple(content[1:])] = content[0]
        elif kind == "notice":
            notice = Notice(*content)
            self.notices[notice.key] = notice
            self.reasons += (notice.text,) * (notice.failed is None)

    def _record(self, *line: Any) -> None:
        with hdf5(), open(self.folder / "journal", "a") as journal:
            journal.write(f"\n{json.dumps(line)}")
            journal.flush()
            self._take(*line)

    @cached_property
    def places(self) -> dict[Block, tuple[str, Region]]:
        return places(self.chunks)

    def open(self, layout: Layout, attrs: Mapping[str, Any]) -> None:
        """Make the draft, or take it up again and forget the blocks that are not sound."""
        self._need(0)
        if is_new := not self.sums:
            self.folder.mkdir()
            self.path.touch()
            if os.name != "nt":  # There it would write all those zeros.
                os.truncate(self.path, file_bytes(layout))  # A limit on size gives its reason here.
        with uninterrupted():
            self.writer = Writer(self.path, "w" if is_new else "a")
        if is_new:
            self.writer.allocate(layout)
        if is_new and layout.lazy:  # What a look at the unfinished run needs.
            self.writer.describe(layout, attrs)
            for variable in (v for v in layout.variables if not v.is_lazy):
                self._write_whole(variable)
            self.tile_sums = sorted(self.writer.tile_sums())
        elif not self.writer.tile_sums().issuperset(self.tile_sums):
            raise RuntimeError("the index of its tiles has changed")
        self._record("run", time.time(), {v.name: v.chunks for v in layout.lazy}, *self.tile_sums)
        self.sums = {b: s for b, s in self.sums.items() if self.read(b) is not None}

    def note(self, notice: Notice) -> None:
        if self.notices.get(notice.key) != notice:
            self._record("notice", *notice)

    def keep(self, block: Block, stored: np.ndarray) -> None:
        self._need(stored.nbytes)
        if stored.dtype.kind == "S":  # Text waits beside the draft until its width is known.
            np.save(self._beside(block), stored)
        else:
            self.writer.write(*self.places[block], stored)
        self._record("block", checksum(*self.places[block], stored), *block)

    def _need(self, nbytes: int) -> None:
        """HDF5 would not say that the disk is full, and might then fail to close the file."""
        if shutil.disk_usage(self.folder.parent).free < nbytes + 2**16:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def _beside(self, block: Block) -> Path:
        return self.folder / f"{'-'.join(map(str, block))}.npy"

    def read(self, block: Block, file: Any = None) -> np.ndarray | None:
        """A block as it is stored, or None if it is missing or damaged."""
        with suppress(OSError, ValueError, LookupError, EOFError):
            if self._beside(block).exists():
                stored = np.load(self._beside(block))
            else:
                stored = read_block(file or self.writer.file, *self.places[block])
            if checksum(*self.places[block], stored) == self.sums[block]:
                return stored
        return None

    def seal(self, layout: Layout, attrs: Mapping[str, Any]) -> None:
        """Complete the file, with its checksums, and flush it to the disk."""
        entries = {}
        for variable in layout.variables:
            if variable.is_lazy and not is_text(variable.data.dtype):
                sums = [self.sums[block] for block in self._blocks_of(variable)]
            else:
                sums = self._write_whole(variable)
            entries[variable.name] = entry(variable.chunks, sums)
        with open(self.path, "rb+") as file:
            os.fsync(file.fileno())  # First, so that the file's structure is in flux only briefly.
            self._need(0)
            self.writer.finish(layout, {**attrs, "sphstudy_checksums": json.dumps(entries)})
            os.fsync(file.fileno())

    def _blocks_of(self, variable: Stored) -> list[Block]:
        return [block for block, (name, _) in self.places.items() if name == variable.name]

    def _write_whole(self, variable: Stored) -> list[str]:
        """Write values from memory, or text from beside the draft. Returns their checksums."""
        name, parts, sums = variable.name, regions(variable.chunks).values(), []
        if variable.is_lazy:
            pieces: Any = [np.load(self._beside(b)) for b in self._blocks_of(variable)]
        else:
            pieces = (to_stored(name, variable.data[(*part, ...)]) for part in parts)
        if is_text(variable.data.dtype):
            pieces = list(pieces)
            pieces = map(padded, pieces, [max(piece.shape[-1] for piece in pieces)] * len(pieces))
        for region, stored in zip(parts, pieces, strict=True):
            self.writer.write(name, region, stored)
            sums.append(checksum(name, region, stored))
        return sums

    def close(self) -> None:
        if hasattr(self, "writer"):
            self.writer.close()

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
