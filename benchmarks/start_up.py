"""The waits that people feel: importing, `--help`, each solver's first call, and a warm call."""

import os
import subprocess
import sys
import tempfile
import time
import timeit

BASELINE = "import xarray, dask.array"
GOLD = "wavelength=633, radius=25, sphere='gold', medium='water'"
BEAD = GOLD.replace("'gold'", "ss.coated('gold', 'silica', 5)")
PAIR, POINT = f"{GOLD}, beside=ss.neighbour(5)", "x=36, y=0, z=9, source='parallel', distance=1"
CALLS = {
    "Quasi-static rate": f"decay_rate({GOLD}, distance=1, model='quasistatic')",
    "Quasi-static rate, coated": f"decay_rate({BEAD}, distance=1, model='quasistatic')",
    "Quasi-static rate, pair": f"decay_rate({PAIR}, model='quasistatic')",
    "Quasi-static field": f"field({GOLD}, {POINT}, model='quasistatic')",
    "Cross sections": f"cross_sections({GOLD})",
    "Full-wave field": f"field({GOLD}, {POINT}, model='mie')",
    "Full-wave rate": f"decay_rate({GOLD}, distance=1, model='mie')",
    "Full-wave rate, coated": f"decay_rate({BEAD}, distance=1, model='mie')",
    "Full-wave rate, inside": f"decay_rate({BEAD}, position=27, model='mie')",
    "Full-wave rate, pair": f"decay_rate({PAIR}, model='mie')",
}


def seconds(*arguments: str, **environment: str) -> float:
    """Of a new Python process, which may keep its bytecode as an installed package has it."""
    inherited = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    command, start = [sys.executable, *arguments], time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, env=inherited | environment)
    return time.perf_counter() - start


def main() -> None:
    import sphstudy as ss

    print("| Wait | Seconds |\n|---|---|")
    for name, arguments in {
        f"`{BASELINE}`": ("-c", BASELINE),
        "`import sphstudy`": ("-c", "import sphstudy"),
        "`sphstudy --help`": ("-m", "sphstudy", "--help"),
    }.items():
        print(f"| {name} | {min(seconds(*arguments) for _ in range(5)):.2g} |")
    call = f"ss.{CALLS['Quasi-static rate'][:-1]}, chunks=None)"
    warm = min(timeit.repeat(call, number=1, repeat=300, globals={"ss": ss}))
    print(f"| A warm scalar call with `chunks=None` | {warm:.2g} |")

    print(f"\n| Import and one call, over `{BASELINE}` | After installing | Later |\n|---|---|---|")
    for name, call in CALLS.items():
        script, times = f"import sphstudy as ss; ss.{call}.compute()", []
        for _ in range(2):  # In turns, and the best of each
            with tempfile.TemporaryDirectory() as cache:
                scripts = script, BASELINE, script
                times.append([seconds("-c", text, NUMBA_CACHE_DIR=cache) for text in scripts])
        first, baseline, later = map(min, zip(*times, strict=True))
        print(f"| {name} | {first / baseline:.1f} | {later / baseline:.1f} |", flush=True)


if __name__ == "__main__":
    main()
