"""Compiled code is cached where it can be, and works where it cannot."""

import os
import subprocess
import sys

import pytest

KERNEL = """
from sphstudy._jit import compiled, fma

@compiled
def residue(x):
    return fma(x, x, -1.0)

print(residue(1 + 2**-30) == 2**-29 + 2**-60, len(residue.stats.cache_hits))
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
