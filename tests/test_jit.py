"""Compiled code is cached where it can be, and works where it cannot."""

import ast
import gc
import io
import math
import multiprocessing
import os
import shutil
import subprocess
import sys
import time
from importlib import util
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core import event

from sphstudy import _jit, _version
from sphstudy._jit import sources

PACKAGE = Path(_version.__file__).parent
KERNELS = f"""
import numpy as np
from sphstudy._jit import compiled, fma

@compiled
def residue(x):
    return fma(x, x, -1.0)

@compiled
def first(values):
    return 1.0 * values[0]

def times(factor):
    @compiled
    def product(x):
        for _ in range(int(x) - 1):  # Too long for the compiler to inline
            x = {" + ".join(f"np.sin({j} * x)" for j in range(30))}
        return factor * x
    return product

twice, thrice = times(2.0), times(3.0)

@compiled
def double(x):
    return twice(x)

@compiled
def triple(x):
    return thrice(x)
"""


@pytest.fixture
def kernels(tmp_path, monkeypatch):
    """A function that imports KERNELS afresh, as a new process would."""
    (path := tmp_path / "kernels.py").write_text(KERNELS)
    monkeypatch.setattr(sources, "IMPORTED_AT", math.inf)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)

    def imported():
        spec = util.spec_from_file_location("kernels", path)
        monkeypatch.setitem(sys.modules, "kernels", module := util.module_from_spec(spec))
        spec.loader.exec_module(module)
        return module

    return imported


def is_cached(module):
    """Whether a kernel came from the disk. Either way it must give the exact value."""
    assert module.residue(1 + 2**-30) == 2**-29 + 2**-60
    return bool(module.residue.entry.stats.cache_hits)


def stored(folder):
    return sorted(folder.rglob("*.nbc"))


def flipped(content):
    at = content.rindex(b"residue")
    return content[:at] + b"R" + content[at + 1 :]


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda content: content[:-100], lambda content: bytes(len(content)), flipped],
    ids=["emptied", "cut", "zeroed", "flipped"],
)
def test_a_damaged_file_is_replaced(kernels, tmp_path, damage):
    assert not is_cached(kernels())
    (file,) = stored(tmp_path)
    file.write_bytes(damage(file.read_bytes()))
    assert [is_cached(kernels()) for _ in range(2)] == [False, True]
    assert stored(tmp_path) == [file]


def test_the_code_for_other_types_is_passed_over(kernels, tmp_path):
    kernels().first(np.array([3]))
    (for_integers,) = stored(tmp_path)
    kernels().first(np.array([3.0]))
    (for_floats,) = set(stored(tmp_path)) - {for_integers}
    shutil.copy(for_integers, for_floats)
    module = kernels()
    assert module.first(np.array([3.0])) == 3
    assert not module.first.entry.stats.cache_hits


def test_a_full_disk_leaves_nothing_behind(kernels, tmp_path):
    resource = pytest.importorskip("resource")
    module, usual = kernels(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, usual[1]))
    try:
        cached = is_cached(module)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert (cached, stored(tmp_path)) == (False, [])
    assert [is_cached(kernels()) for _ in range(2)] == [False, True]


@pytest.mark.skipif(sys.platform == "win32", reason="The user's cache folder cannot be moved.")
@pytest.mark.parametrize("has_home", [True, False])
def test_a_read_only_folder(kernels, tmp_path, monkeypatch, has_home):
    (blocked := tmp_path / "__pycache__").touch()  # A file in its place stops even a superuser.
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "home" if has_home else blocked))
    assert [is_cached(kernels()) for _ in range(2)] == [False, has_home]


def test_a_folder_that_is_cleared_meanwhile(kernels, tmp_path):
    (module := kernels()).residue(2)
    shutil.rmtree(tmp_path / "__pycache__")
    assert [is_cached(module), is_cached(kernels())] == [False, True]


def test_code_is_not_stored_under_a_text_that_changed_after_the_import(
    kernels, tmp_path, monkeypatch
):
    module = kernels()
    monkeypatch.setattr(sources, "IMPORTED_AT", time.time())
    time.sleep(0.05)  # The clock of files is coarse.
    (tmp_path / "kernels.py").write_text(KERNELS.replace("-1.0", "-2.0"))
    assert (is_cached(module), stored(tmp_path)) == (False, [])


IN_STEP = """
import sys
import numpy as np
import kernels

def meet(event, args):
    if event == "os.rename" and str(args[1]).endswith(".nbc"):
        print(flush=True)
        input()

sys.addaudithook(meet)
getattr(kernels, sys.argv[1])(1.0)
kernels.first(np.array([3], sys.argv[2]))
kernels.residue(1.0)
"""


def test_processes_that_compile_at_the_same_moment(kernels, tmp_path):
    """They store closures of one name, then one kernel for two types, then the very same."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    both = [
        subprocess.Popen([sys.executable, "-c", IN_STEP, *own], env=environment, **pipes)
        for own in (["double", "int64"], ["triple", "float64"])
    ]
    with both[0], both[1]:
        for _ in range(3):
            assert all(process.stdout.readline() for process in both)
            for process in both:
                os.write(process.stdin.fileno(), b"\n")
    assert [process.returncode for process in both] == [0, 0]
    module = kernels()
    assert (module.double(1.0), module.triple(1.0)) == (2, 3)
    assert [module.first(np.array([3], kind)) for kind in ("int64", "float64")] == [3, 3]
    assert is_cached(module)
    assert not any(one.entry.stats.cache_misses for one in (module.triple, module.first))
    assert len(stored(tmp_path)) == 5


CALLER = """
from sphstudy._jit import compiled
from sphstudy.called import called

@compiled
def caller():
    return called()
"""
CALLED = """
from sphstudy import constants
from sphstudy._jit import compiled

@compiled
def called():
    return constants.VALUE
"""


def test_only_an_edit_of_what_a_kernel_imports_compiles_it_anew(tmp_path):
    package = tmp_path / "sphstudy"
    shutil.copytree(PACKAGE / "_jit", package / "_jit")
    shutil.copy(_version.__file__, package)
    files = {"__init__": "", "caller": CALLER, "called": CALLED, "constants": "VALUE = 1"}
    script = "from sphstudy.caller import caller as f; print(f(), len(f.entry.stats.cache_hits))"
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    runs = []
    for edits in (files, {"_cli": "import sphstudy.caller"}, {"constants": "VALUE = 22"}):
        for name, text in edits.items():
            (package / f"{name}.py").write_text(text)
        runs.append(
            subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment)
        )
    assert [run.split() for run in runs] == [[b"1", b"0"], [b"1", b"1"], [b"22", b"0"]]
    assert len(stored(package)) == 1  # The outdated code is gone.


def test_no_kernel_depends_on_the_command_line():
    modules = [path for path in PACKAGE.rglob("*.py") if "sphstudy._jit" in path.read_text("utf-8")]
    needed = set().union(*map(sources.files, modules))
    parts = {path.relative_to(PACKAGE).parts[0] for path in needed}
    assert "_special" in parts
    assert not parts & {"_cli", "plotting", "_study", "_saving", "_files"}


def test_imports_are_found_as_python_finds_them():
    for path in PACKAGE.rglob("*.py"):
        text = path.read_text("utf-8")
        parsed = {
            f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
            for node in ast.walk(ast.parse(text))
            if isinstance(node, ast.Import | ast.ImportFrom)
            for alias in node.names
        }
        assert {name for name in parsed if name.startswith("sphstudy")} <= {*sources.imported(text)}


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
