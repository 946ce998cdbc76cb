"""The waits that people feel: importing, `--help`, each solver's first call, and a warm call."""

import argparse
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
FILM = "beside=ss.substrate(ss.coated('gold', ss.index(1.45), 1))"
CAVITY, WAVE = f"{GOLD}, {FILM}", "source=ss.plane_wave(55)"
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
    "Substrate alone": f"emission(wavelength=633, sphere=None, distance=5, {FILM})",
    "Cavity cross sections": f"cross_sections({CAVITY}, {WAVE})",
    "Cavity emission": f"emission({CAVITY}, distance=0.5)",
    "Cavity field": f"field({CAVITY}, {WAVE}, x=36, y=0, z=9)",
    "Lit dimer": f"cross_sections({PAIR}, {WAVE})",
    "`green`": f"green({GOLD}, x=36, y=0, z=9, distance=5)",
    "`far_field`": f"far_field({GOLD}, theta=30, source='parallel', distance=5)",
    "`multipoles`": f"multipoles({GOLD}, order=[1, 2])",
    "`resonances`": "resonances(between=(450, 900), radius=25, sphere='gold', medium='water')",
}


def seconds(*arguments: str, **environment: str) -> float:
    """Of a new Python process, which may keep its bytecode as an installed package has it."""
    inherited = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    command, start = [sys.executable, *arguments], time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, env=inherited | environment)
    return time.perf_counter() - start


def waits() -> None:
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


def first_calls(calls: dict[str, str], repeats: int) -> None:
    print(f"\n| Import and one call, over `{BASELINE}` | After installing | Later |\n|---|---|---|")
    for name, call in calls.items():
        script, times = f"import sphstudy as ss; ss.{call}.compute()", []
        for _ in range(repeats):  # In turns, and the best of each
            with tempfile.TemporaryDirectory() as cache:
                scripts = script, BASELINE, script
                times.append([seconds("-c", text, NUMBA_CACHE_DIR=cache) for text in scripts])
        first, baseline, later = map(min, zip(*times, strict=True))
        print(f"| {name} | {first / baseline:.1f} | {later / baseline:.1f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="time only first calls with one in their name")
    parser.add_argument("--repeats", type=int, default=2, help="of each first call")
    options = parser.parse_args()
    words = [word.lower() for word in options.words] or [""]
    calls = {name: call for name, call in CALLS.items() if any(w in name.lower() for w in words)}
    if not calls:
        parser.error(f"the names are: {'; '.join(CALLS)}")
    if not options.words:
        waits()
    first_calls(calls, options.repeats)


if __name__ == "__main__":
    main()
