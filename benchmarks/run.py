"""Run the benchmarks, each in a process of its own, and print their tables as Markdown."""

import argparse
import os
import platform
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

NAMES = ["quasistatic", "full_wave", "light", "field_map", "gaps", "coupled", "peers"]
NAMES += ["start_up", "patterns", "resonances", "streaming", "writer", "signals"]
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(NAMES)}; by default all")
    parser.add_argument("--plot", default="cost_by_gap.png", help="where to plot the cost by gap")
    parser.add_argument("--smuthi", metavar="PYTHON", help="an interpreter that has smuthi 2.2.4")
    options = parser.parse_args()
    if unknown := set(options.names) - set(NAMES):
        parser.error(f"no benchmark is called {unknown.pop()!r}")
    packages = [f"{p} {version(p)}" for p in ("sphstudy", "numpy", "numba", "xarray", "dask")]
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(", ".join(packages), flush=True)
    for name in options.names or NAMES:
        command = [sys.executable, str(Path(__file__).with_name(f"{name}.py"))]
        command += [options.plot] if name == "quasistatic" else []
        command += ["--smuthi", options.smuthi] if name == "peers" and options.smuthi else []
        print(f"\n## {name}", flush=True)
        subprocess.run(command, check=True, env=os.environ | ONE_THREAD)


if __name__ == "__main__":
    main()
