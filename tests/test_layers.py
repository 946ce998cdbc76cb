"""The package's shape: imports point only downwards, and the public names are those we keep."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import sphstudy as ss

PACKAGE = Path(ss.__file__).parent
MODULES = sorted(PACKAGE.rglob("*.py"), key=str)
LAYERS = [
    {"__init__", "__main__"},
    {"_cli", "plotting"},
    {"_study"},
    {"_saving"},
    {"_files"},
    {"_solvers"},
    {"_methods"},
    {"_scene"},
    {"_sweep", "_materials"},
    {"_kernels", "harmonics"},
    {"_special"},
    {"_hooks", "_jit", "_names", "_notices", "_units", "_version"},
]
DEPTH = {name: depth for depth, layer in enumerate(LAYERS) for name in layer}
PHYSICS = {"_solvers", "_methods", "_scene", "_materials", "_kernels", "_special", "harmonics"}
FORBIDDEN = dict.fromkeys(["_study", "_saving", "_files", "_sweep"], PHYSICS) | dict.fromkeys(
    ["_kernels", "_special", "harmonics"], frozenset({"xarray", "dask", "_units"})
)


def imported(path):
    """The parts of this package, and the other packages, that a module imports."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        for first, second, *_ in (f"{name}.".split(".") for name in names):
            # A bare `import sphstudy` loads nothing: it serves to ask a worker for its version.
            if (first, second) != ("sphstudy", ""):
                yield (second if second in DEPTH else "__init__") if first == "sphstudy" else first


def test_imports_point_only_downwards():
    wrong = []
    for path in MODULES:
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for other in imported(path):
            if DEPTH.get(other, len(LAYERS)) < DEPTH[own] or other in FORBIDDEN.get(own, ()):
                wrong.append((str(path.relative_to(PACKAGE)), other))
    assert not wrong


def test_imports_form_no_circle():
    """Lazy ones count too. A package's own `__init__` may gather from its modules."""
    names = {".".join(p.relative_to(PACKAGE.parent).with_suffix("").parts): p for p in MODULES}
    names = {name.removesuffix(".__init__"): path for name, path in names.items()}
    graph = {name: set() for name in names}
    for name, path in names.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module in names:
                inner = (f"{node.module}.{alias.name}" for alias in node.names)
                graph[name] |= {full if full in names else node.module for full in inner}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_apply_ufunc_is_called_in_one_place():
    callers = [p.name for p in MODULES if "apply_ufunc(" in p.read_text(encoding="utf-8")]
    assert callers == ["labelled.py"]


@pytest.mark.parametrize("name", [name for name in ss.__all__ if name != "__version__"])
def test_public_names_are_documented(name):
    assert getattr(ss, name).__doc__
    assert f"`{name}" in (PACKAGE.parent / "docs" / "interface.md").read_text(encoding="utf-8")


def test_help_loads_nothing_heavy():
    script = (
        "import sys, sphstudy._cli as cli; cli.main(['--help'], standalone_mode=False);"
        "print({'numpy', 'xarray', 'dask', 'numba', 'matplotlib'} & set(sys.modules))"
    )
    shown = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "materials" in shown
    assert shown.endswith("set()\n")
