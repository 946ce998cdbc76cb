"""Hard and random layered particles. Run as a module from tests/, it freezes the oracle's values.

python -m oracles.layered_cases     # Computes those that the file lacks, in some minutes.
"""

import json
from pathlib import Path

import mpmath as mp
import numpy as np
from oracles import layers

GOLD, SILICA, WATER = -11.4 + 1.2j, 2.12, 1.7689
METAL = {"plasma_energy": 8.1, "damping": 0.047, "fermi_velocity": 1.4e6, "diffusion": 0}
GNOR = {"hydrodynamic": METAL | {"diffusion": 8.62e-4}}
SPILL_IN = {"feibelman": {"d_perp": -0.4 + 0.2j, "d_par": 0.05 + 0.01j}}


def case(sphere, *shells, wavelength=633.0, radius=25.0, medium=WATER, **rest):
    """Arguments as in reference/layers.json, from (ε, thickness) for each shell."""
    shell, thickness = [s[0] for s in shells], [float(s[1]) for s in shells]
    common = {"wavelength": wavelength, "radius": radius, "medium": medium}
    return {"sphere": sphere, "shell": shell, "thickness": thickness, **common, **rest}


def random_case(seed):
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return float(10 ** rng.uniform(low, high))

    def material():
        glass, metal = rng.uniform(1, 16), -spread(0, 2.5)
        kinds = [glass, glass + 1j * spread(-10, 0), metal + 1j * spread(-3, 1), metal + 1e-9j]
        return kinds[rng.integers(4)]

    radius, count = spread(0, 3.3), rng.integers(1, 5)
    epsilon = [material() for _ in range(count + 1)]
    thickness = [radius * spread(-3, 0) / count for _ in range(count)]
    radii = np.cumsum([0, radius, *thickness])
    place = {"distance": radii[-1] * spread(-1.7, 0.7)}
    if seed % 2:
        host = rng.integers(count + 1)
        epsilon[host] = rng.uniform(1, 12)
        if host:
            thickness[host - 1] = radii[host] * spread(-1, 0)
            radii = np.cumsum([0, radius, *thickness])
        place = {"position": radii[host] + (radii[host + 1] - radii[host]) * rng.uniform(0.1, 0.9)}
    dipole = "magnetic" if seed % 3 == 2 else "electric"
    shells = zip(epsilon[1:], thickness, strict=True)
    return case(epsilon[0], *shells, radius=radius, dipole=dipole, **place)


CASES = {
    "thick metal shell": case(SILICA, (GOLD, 900), radius=500.0, distance=40.0),
    "within a thick metal shell": case(SILICA, (GOLD, 400), radius=300.0, position=280.0),
    "conducting shell": case(SILICA, (-1e5 + 1e4j, 2), radius=100.0, distance=3.0),
    "metal a thousandth of the radius": case(SILICA, (GOLD, 0.025), distance=0.05),
    "sharp plasmon of a thin shell": case(SILICA, (-11.4 + 1e-4j, 0.05), distance=0.1),
    "lossless plasmon of a thin shell": case(2 + 1e-3j, (-5.0, 0.1), position=25.2),
    "buried plasmon": case(-2.13 + 1e-5j, (SILICA, 0.5), distance=0.1),
    "plasmon seen from within": case(SILICA, (-11.4 + 1e-3j, 0.1), position=24.9),
    "only a thin shell absorbs": case(4.0, (SILICA + 1e-8j, 0.025), distance=0.5),
    "only an outer shell absorbs": case(4.0, (SILICA, 9), (3 + 1e-10j, 5), position=28.0),
    "nearly matched shell": case(WATER, (WATER + 1e-9, 5), distance=1.0),
    "zero of ψ0 at both faces": case(GOLD, (4.0, 633 / 4), radius=633 / 4, distance=20.0),
    "zero of ψ0 at the emitter": case(4.0, (GOLD, 9), radius=200.0, position=633 / 4),
    "zero of χ0 at a face": case(4.0, (4 + 1e-4j, 30), radius=633 / 8, distance=9.0),
    "zero permittivity": case(GOLD, (0.0, 3), (SILICA, 2), distance=1.0),
    "centre of a nanoshell": case(SILICA, (GOLD, 8), position=0.0, dipole="magnetic"),
    "100 shells": case(SILICA, *[(GOLD, 0.5), (SILICA, 0.7)] * 50, distance=3.0),
    "among 100 shells": case(4.0, *[(6 + 0.01j, 6), (SILICA, 9)] * 50, position=110.5),
    "large sphere": case(2.1, (2.5 + 1e-6j, 900), radius=15000.0, distance=400.0),
    "smallest sphere": case(GOLD, (SILICA, 2e-4), radius=1e-4, position=1.5e-4),
    "magnetic, bare": case(GOLD, distance=0.1, dipole="magnetic"),
    "magnetic, dark": case(-1e9, radius=2.0, distance=0.01, dipole="magnetic"),
    "magnetic, faint echo": case(1.7692, radius=2e4, distance=1e5, dipole="magnetic"),
    "hydrodynamic": case(GOLD, distance=0.1, hydrodynamic=METAL),
    "hydrodynamic, large": case(GOLD, (SILICA, 2), radius=300.0, position=301.0, **GNOR),
    "bulk plasmons": case(0.19 + 0.004j, wavelength=138.0, distance=0.1, hydrodynamic=METAL),
    "Feibelman, magnetic": case(GOLD, (SILICA, 2), position=26.0, dipole="magnetic", **SPILL_IN),
    "Feibelman's pole": case(GOLD, distance=0.2, feibelman={"d_perp": 0.3 + 0.01j}),
    "gap of 1e-6": case(GOLD, (SILICA, 5), distance=3e-5),
    "gap of 1e-6 over a thin glass": case(GOLD, (SILICA + 1e-12j, 0.025), distance=2.6e-5),
    "gap of 1e-6 over a thin metal": case(SILICA, (-11.4 + 6j, 0.025), distance=2.6e-5),
    "gap of 1e-6 within a face": case(GOLD, (SILICA, 5.1), (GOLD, 3), position=30.09997),
    "gap of 1e-6 beyond a face": case(4.0, (GOLD, 0.3), (SILICA, 5), position=25.300026),
    "gap of 1e-6, magnetic": case(GOLD, (SILICA, 5), position=29.99997, dipole="magnetic"),
    "gap of 1e-6, hydrodynamic": case(GOLD, distance=2.5e-5, **GNOR),
    "gap of 1e-6, Feibelman": case(GOLD, (SILICA, 1), distance=2.7e-5, **SPILL_IN),
    **{f"random {seed}": random_case(seed) for seed in range(48)},
}


def _longitudinal(epsilon, wavelength, plasma_energy, damping, fermi_velocity, diffusion):
    """ε/ε_b − 1 and k_L² in 1/nm²."""
    hbar = mp.mpf("6.62607015e-34") / mp.mpf("1.602176634e-19") / (2 * mp.pi)
    omega, gamma = 2 * mp.pi * 299792458e9 / wavelength, damping / hbar
    free = omega * (omega + 1j * gamma)
    ratio = epsilon / (epsilon + (plasma_energy / hbar) ** 2 / free)
    return ratio - 1, free * ratio / (
        0.6 * fermi_velocity**2 + diffusion * (gamma - 1j * omega)
    ) / 1e18


@mp.workdps(40)
def nonlocality(call):
    """The keywords with which the oracles take the call's core."""
    if "feibelman" in call:
        return {"feibelman": (call["feibelman"]["d_perp"], call["feibelman"].get("d_par", 0))}
    if metal := call.get("hydrodynamic"):
        return {"hydrodynamic": _longitudinal(call["sphere"], call["wavelength"], **metal)}
    return {}


def exact(call):
    """The oracle's rates, with as many digits as the growth of ψ in the layers takes."""
    epsilon = [call["sphere"], *call["shell"], call["medium"]]
    radii = np.cumsum([call["radius"], *call["thickness"]])
    growth = (np.abs(np.sqrt(np.array(epsilon[:-1], complex)).imag) * radii).max()
    options = {name: call[name] for name in call.keys() & {"distance", "position"}}
    options["digits"] = 50 + int(2 * np.pi * growth / call["wavelength"])
    if call.get("position") == 0 or 0 in epsilon:
        options["digits"] += 60
    options |= nonlocality(call)
    lengths = call["wavelength"], call["radius"], call["thickness"]
    values = layers.emission(
        *lengths, epsilon, magnetic=call.get("dipole") == "magnetic", **options
    )
    if not np.iscomplex(epsilon).any() and not call.keys() & {"hydrodynamic", "feibelman"}:
        assert (abs(values[2]) < 1e-25 * abs(values).max()).all()
        values[0], values[2] = values[1], 0
    return values


if __name__ == "__main__":
    path = Path(__file__).parents[1] / "kernels/sphere/layered_cases.json"
    known = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    frozen = {name: known.get(name) or exact(call).tolist() for name, call in CASES.items()}
    lines = [f"{json.dumps(name)}: {json.dumps(values)}" for name, values in frozen.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
