"""The folder OUT.nc.partial, which holds a run's lock and its finished blocks.

Each block is a file with a checksum, so one that a kill, a full disk or a power cut left incomplete
is noticed, and nothing has to be flushed. Blocks lie in a subfolder named after the fingerprint of
the work, so those of other work are never read, and survive a run with a mistyped setting.
"""

import json
import os
import re
import shutil
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock, Timeout

from sphstudy._saving.blocks import Block

_HEAD = struct.Struct("<QQ")  # The length and the CRC-32 of the bytes that follow.
_SUBFOLDER = re.compile("blocks-[0-9a-f]{32}")


class Checkpoint:
    """The saved progress towards `target` of the work with this fingerprint."""

    def __init__(self, target: Path, fingerprint: str) -> None:
        self.target, self.fingerprint = target, fingerprint
        self.folder = folder_of(target)
        self.blocks = self.folder / f"blocks-{fingerprint}"
        #: The result without its lazy values. It is put in place whole, and never changed.
        self.outline = self.blocks / "outline"
        #: Where a file is written before it gets its name. Whatever is found here is rubbish.
        self.draft = self.folder / "draft"

    @classmethod
    def latest(cls, target: Path) -> tuple["Checkpoint", dict[str, Any]] | None:
        """That of the last run to start, and the chunks of its lazy variables."""
        try:
            plan = json.loads((folder_of(target) / "plan.json").read_text())
        except (OSError, ValueError):
            return None
        checkpoint = cls(target, plan["fingerprint"])
        usable = _SUBFOLDER.fullmatch(f"blocks-{plan['fingerprint']}")
        return (checkpoint, plan["chunks"]) if usable and checkpoint.outline.exists() else None

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other runs out. The system releases the lock when this process ends."""
        self.folder.mkdir(exist_ok=True)
        lock = FileLock(self.folder / "lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise BlockingIOError(
                f"Another run is writing {self.target}. Wait for it or stop it, or choose another "
                "output."
            ) from None
        try:
            self.draft.unlink(missing_ok=True)
            yield
        finally:
            with suppress(OSError):
                self.draft.unlink(missing_ok=True)
                if not any(self.blocks.glob("[0-9]*")):
                    self.discard(own=True, others=False)
            if spent := not self.others() and not self.blocks.exists():
                self._remove("plan.json", "lock")
            lock.release()
            if spent:
                if os.name == "nt":  # There an open file cannot be removed.
                    self._remove("lock")
                with suppress(OSError):
                    self.folder.rmdir()

    def _remove(self, *names: str) -> None:
        for name in names:
            with suppress(OSError):
                (self.folder / name).unlink()

    def others(self) -> list[Path]:
        """The folders of blocks that other work left."""
        paths = self.folder.iterdir() if self.folder.is_dir() else ()
        return [p for p in paths if _SUBFOLDER.fullmatch(p.name) and p != self.blocks]

    def discard(self, *, own: bool, others: bool) -> None:
        for folder in [self.blocks] * own + self.others() * others:
            shutil.rmtree(folder, ignore_errors=True)

    def begin(self, chunks: dict[str, Any]) -> None:
        """Take the draft as the outline, and become the latest run."""
        self.blocks.mkdir(exist_ok=True)
        os.replace(self.draft, self.outline)
        self.draft.write_text(json.dumps({"fingerprint": self.fingerprint, "chunks": chunks}))
        os.replace(self.draft, self.folder / "plan.json")

    def path(self, block: Block) -> Path:
        return self.blocks / "-".join(map(str, block))

    def write(self, block: Block, values: np.ndarray) -> None:
        content = values.reshape(-1).view(np.uint8).data
        try:
            with open(self.path(block), "wb") as file:
                file.write(_HEAD.pack(len(content), zlib.crc32(content)))
                file.write(content)
        except OSError:
            self.path(block).unlink(missing_ok=True)
            raise

    def read(self, block: Block) -> np.ndarray | None:
        """A block's bytes, or None if it is missing or damaged."""
        try:
            raw = np.fromfile(self.path(block), np.uint8)
        except FileNotFoundError:
            return None
        content = raw[_HEAD.size :]
        sound = raw[: _HEAD.size].tobytes() == _HEAD.pack(content.size, zlib.crc32(content.data))
        return content if sound else None

    def has_whole(self, block: Block) -> bool:
        """Whether a block has been written to its end, without reading it."""
        try:
            with open(self.path(block), "rb") as file:
                length, _ = _HEAD.unpack(file.read(_HEAD.size))
                return bool(os.fstat(file.fileno()).st_size == _HEAD.size + length)
        except (FileNotFoundError, struct.error):
            return False

    def warnings(self) -> list[str]:
        """What the blocks have warned of."""
        try:
            return list(json.loads((self.blocks / "warnings.json").read_text()))
        except (OSError, ValueError):
            return []

    def keep_warnings(self, messages: list[str]) -> None:
        with suppress(OSError):  # The next block reports a full disk.
            (self.blocks / "warnings.new").write_text(json.dumps(messages))
            os.replace(self.blocks / "warnings.new", self.blocks / "warnings.json")


def folder_of(target: Path) -> Path:
    return target.with_name(f"{target.name}.partial")


def progress_bytes(target: Path) -> int:
    """The room that all saved progress towards `target` takes."""
    folder, total = folder_of(target), 0
    for path in (*folder.glob("blocks-*/*"), folder / "draft"):
        with suppress(OSError):
            total += path.stat().st_size
    return total
