"""Write the hard cases of layered particles and pairs, with their values in mpmath.

Run it from tests/, as `python -m oracles.freeze_quasistatic layered` or `pair`: some minutes each.
"""

import json
import sys
from pathlib import Path

import numpy as np
from oracles import layered, pair

FOLDER = Path(__file__).parents[1] / "kernels" / "quasistatic"
GOLD, SILICA = -6.44 + 0.68j, 1.2  # In water


def random_permittivity(rng):
    return [
        complex(rng.uniform(0.3, 12)),
        complex(-(10 ** rng.uniform(-1, 3)), 10 ** rng.uniform(-3, 1)),
        complex(-rng.uniform(1, 2.5), 10 ** rng.uniform(-4, -1)),
        complex(rng.uniform(0.3, 12), 10 ** rng.uniform(-9, 0)),
    ][rng.integers(4)]


def layered_cases():
    """Distance, radius, permittivities, thicknesses and the core's response."""
    gnor, hydrodynamic = (-2.3 + 0.1j, -11 - 24j), (-2.3 + 0.1j, -58 + 2j)
    yield 3e-5, 25, [GOLD, SILICA], [5], {}
    yield 3e-5, 25, [GOLD, SILICA], [0.025], {}
    yield 3e-5, 25, [GOLD, SILICA], [1e-5], {}
    yield 10, 25, [SILICA, GOLD], [1e-7], {}
    yield 1e-3, 25, [SILICA, GOLD], [0.025], {}
    yield 1e-3, 1, [GOLD, 1], [500], {}
    yield 1e-3, 25, [GOLD, 1 + 1e-9], [5], {}
    yield 0.1, 25, [GOLD, -1], [2], {}
    yield 0.1, 25, [GOLD, -2], [2], {}
    yield 0.1, 25, [GOLD, 1e-9 + 1e-9j], [2], {}
    yield 0.01, 25, [-1e8 + 1e6j, SILICA], [1], {}
    yield 0.01, 25, [SILICA, -1e8 + 1e6j], [1], {}
    yield 0.01, 25, [-1.212 + 1e-8j, SILICA], [1], {}  # A narrow resonance of order 100, buried
    yield 0.01, 25, [SILICA, -1.002 + 1e-6j], [0.3], {}
    yield 1, 25, [GOLD, *[SILICA, GOLD] * 50], [0.2] * 100, {}
    for distance in (3e-5, 0.01):
        yield distance, 25, [GOLD], [], {"hydrodynamic": hydrodynamic}
        yield distance, 25, [GOLD], [], {"feibelman": (-0.4 + 0.2j, 0.05 + 0.01j)}
    yield 1e-4, 5, [GOLD, SILICA], [0.1], {"hydrodynamic": gnor}
    yield 0.02, 10, [0.2 + 0.01j], [], {"hydrodynamic": (-0.8 + 0.01j, 30 + 0.5j)}  # Above ω_p
    yield 0.05, 10, [0.2 + 0.1j], [], {"hydrodynamic": (-0.8 + 0.1j, 3 + 40j)}
    yield 2, 500, [GOLD], [], {"hydrodynamic": hydrodynamic}
    yield 0.05, 25, [GOLD, 3, SILICA], [0, 0.2], {"feibelman": (0.1 + 0.02j, 0)}
    rng = np.random.default_rng(13)
    for _ in range(30):
        count = rng.integers(1, 5)
        thickness = list(10 ** rng.uniform(-3, 0.3, count))
        distance = (1 + sum(thickness)) * 10 ** rng.uniform(-6, 1)
        yield distance, 1, [random_permittivity(rng) for _ in range(count + 1)], thickness, {}


def pair_cases():
    """ε₁, a, ε₂, b, separation, distance, and the orders that the oracle needs."""
    yield GOLD, 1, GOLD, 1, 1e-4, 5e-5, 5000
    yield GOLD, 1, 3, 2, 1e-4, 1e-5, 14000
    yield SILICA, 1, GOLD, 0.5, 1e-4, 9.5e-5, 17000
    yield GOLD, 1, GOLD, np.inf, 1e-4, 2e-5, 8000
    yield SILICA, 1, GOLD, np.inf, 0.01, 0.0097, 3500
    yield -1, 1, -1, 1, 0.02, 0.01, 500
    yield -1, 1, GOLD, 3, 0.1, 0.002, 3000
    yield -2, 1, -1.5 + 1e-3j, 1, 0.1, 0.002, 2500
    yield -2 + 1e-9j, 1, GOLD, 1, 0.1, 0.002, 2500
    yield -1.05 + 1e-3j, 1, -1.05 + 1e-3j, 1, 0.02, 0.001, 4000
    yield -1.01 + 1e-6j, 1, 2, 1, 0.2, 0.1, 1200
    yield GOLD, 1, -1 + 1e-6j, np.inf, 0.05, 0.02, 500
    yield -1e4 + 1e3j, 1, -1e4 + 1e3j, 1, 1e-3, 5e-4, 2000
    yield -1e12 + 1e9j, 1, 1e8j, 0.3, 0.01, 0.004, 900
    yield 0, 1, 1 + 1e-9j, 1, 0.05, 0.02, 300
    yield GOLD, 1, GOLD, 100, 0.1, 0.03, 11000
    yield GOLD, 1, 12, 1e-3, 0.01, 0.008, 5000
    yield GOLD, 1, GOLD, 1, 1e4, 0.05, 700
    rng = np.random.default_rng(15)
    for _ in range(20):
        b, s = 10 ** rng.uniform(-0.5, 0.5), 10 ** rng.uniform(-2, 1)
        eps = random_permittivity(rng), random_permittivity(rng)
        yield eps[0], 1, eps[1], b, s, s * rng.uniform(0.05, 0.95), int(400 + 150 / s**0.5)


def freeze(name):
    if name == "layered":
        rows = [[case, layered.self_field(*case[:4], **case[4])] for case in layered_cases()]
    else:
        rows = [[case[:-1], np.ravel(pair.by_recurrence(*case)).tolist()] for case in pair_cases()]
    lines = [json.dumps(row, default=lambda z: {"re": z.real, "im": z.imag}) for row in rows]
    (FOLDER / f"{name}_cases.json").write_text("[\n" + ",\n".join(lines) + "\n]\n")


def frozen(name):
    """Each case with its values."""

    def number(entry):
        return complex(entry["re"], entry["im"]) if "re" in entry else entry

    return json.loads((FOLDER / f"{name}_cases.json").read_text(), object_hook=number)


if __name__ == "__main__":
    freeze(sys.argv[1])
