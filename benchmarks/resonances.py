"""The cost of a search for resonances, in CPU time on one thread.

python benchmarks/resonances.py
"""

import time

import numpy as np
from threadpoolctl import threadpool_limits

import sphstudy as ss

GOLD = ss.drude(9.0, 0.07, 9.5)
#: Each is swept over 50 radii near its own. The target is 5 ms.
LONE = {
    "Gold sphere": {"between": (400, 900), "radius": 30, "sphere": "gold", "medium": "water"},
    "The same from `Au/Johnson`": {"between": (400, 900), "radius": 30, "sphere": "Au/Johnson"},
    "Nanoshell": {"between": (420, 1400), "radius": 60, "sphere": ss.coated("silica", GOLD, 8)},
    "Silicon sphere": {"between": (450, 900), "radius": 90, "sphere": "silicon"},
    "Silica, n = 80": {"between": (560, 680), "radius": 6000, "sphere": "silica", "order": 80},
}
FILM = ss.substrate(ss.coated(GOLD, ss.permittivity(2.1), 1))
#: The window and the structure. The target is the time of its rates on 100 wavelengths.
PAIRS = {
    "Dimer, 2 nm apart": ((520, 900), {"radius": 30, "beside": ss.neighbour(2), "distance": 1}),
    "On a mirror, 1 nm film": ((560, 1000), {"radius": 40, "beside": FILM, "distance": 0.5}),
}


def shortest(solver, **arguments):
    """The least of a few times, in seconds."""
    times = []
    for _ in range(3):
        start = time.process_time()
        solver(**arguments, chunks=None)
        times.append(time.process_time() - start)
    return min(times)


def main():
    print("| One order of a lone particle | ms | With `mode_volume` |\n|---|---|---|")
    for label, call in LONE.items():
        call = call | {"radius": call["radius"] * np.linspace(0.98, 1.02, 50), "mode": [0, 1]}
        times = (shortest(ss.resonances, **call, distance=d) / 50 for d in (None, 5))
        print(f"| {label} |", " | ".join(f"{1e3 * seconds:.1f}" for seconds in times), "|")
    print("\n| Two bodies, m = 0 | s | With `mode_volume` | Rates on 100 wavelengths |")
    print("|---|---|---|---|")
    for label, (between, call) in PAIRS.items():
        call = call | {"sphere": GOLD}
        modes = call | {"between": between, "mode": [0, 1]}
        times = [
            shortest(ss.resonances, **modes | {"distance": None}),
            shortest(ss.resonances, **modes),
            shortest(ss.decay_rate, **call, wavelength=np.linspace(*between, 100)),
        ]
        print(f"| {label} |", " | ".join(f"{seconds:.2f}" for seconds in times), "|")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
