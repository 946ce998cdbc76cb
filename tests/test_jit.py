"""Compiled code is cached where it can be, and works where it cannot."""

import gc
import io
import multiprocessing
import os
import shutil
import subprocess
import sys

import pytest
from numba.core import event

from sphstudy import _jit, _version

KERNEL = """
from sphstudy._jit import compiled, fma

@compiled
def residue(x):
    return fma(x, x, -1.0)

print(residue(1 + 2**-30) == 2**-29 + 2**-60, len(residue.entry.stats.cache_hits))
"""


@pytest.mark.parametrize("writable", [True, False])
def test_caching(tmp_path, writable):
    (script := tmp_path / "kernel.py").write_text(KERNEL)
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    if not writable:  # Files where the folders would go stop even a superuser.
        (tmp_path / "__pycache__").touch()
        environment |= {"HOME": str(script), "XDG_CACHE_HOME": str(script)}
    runs = [subprocess.check_output([sys.executable, script], env=environment) for _ in range(2)]
    assert [run.split() for run in runs] == [[b"True", b"0"], [b"True", b"%d" % writable]]


CALLER = """
from sphstudy._jit import compiled
from sphstudy.constant import constant

@compiled
def caller():
    return constant()
"""
CALLED = "from sphstudy._jit import compiled\n\n@compiled\ndef constant():\n    return {}\n"


def test_a_change_to_a_file_that_is_only_called_takes_effect(tmp_path):
    package = tmp_path / "sphstudy"
    (package / "_special").mkdir(parents=True)
    (package / "__init__.py").touch()
    shutil.copy(_version.__file__, package)
    shutil.copytree(_jit.__path__[0], package / "_jit", ignore=shutil.ignore_patterns("*.nbc"))
    (package / "_special" / "caller.py").write_text(CALLER)
    script = "from sphstudy._special.caller import caller as f\n"
    script += "print(f(), len(f.entry.stats.cache_hits))"
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    runs = []
    for value in (1, 1, 22):
        (package / "constant.py").write_text(CALLED.format(value))
        runs.append(
            subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment)
        )
    assert [run.split() for run in runs] == [[b"1", b"0"], [b"1", b"1"], [b"22", b"0"]]
    assert len(list(package.rglob("*.nbc"))) == 1  # The outdated code is gone.


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_long_wait_is_explained_once_and_only_on_a_terminal(monkeypatch, is_terminal):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(multiprocessing, "parent_process", lambda: None)
    monkeypatch.setattr(_jit, "_PATIENCE", 0.0)
    with event.install_listener("numba:compile", notice := _jit._Notice()):
        for _ in range(2):
            _jit.compiled(eval("lambda x: x + 1"))(1.0)  # Without a file, it has no cache.
            notice._timer.join()
    assert stream.getvalue().count("compiling") == is_terminal
    assert gc.isenabled()
