"""Make the check values of tests/reference again, from each row's arguments.

Run it from tests/, as `python -m oracles.reference layers.json`, or with no name for all tables.
It prints each row's new values, and how far those in the table are from them.
"""

import csv
import json
import sys
from pathlib import Path

import mpmath as mp
import numpy as np
from oracles import dimer, fields, layered, layered_cases, layers, light, mie, pair, self_field

FOLDER = Path(__file__).parents[1] / "reference"
TABLES = ("self_field.csv", "fields.csv", "mie.csv", "layers.json", "light.json", "pairs.json")
RATES = ("total", "radiative", "nonradiative", "frequency_shift")


def rows(table):
    def number(item):
        return complex(item["re"], item["im"]) if "re" in item else item

    text = (FOLDER / table).read_text(encoding="utf-8")
    if table.endswith(".json"):
        return json.loads(text, object_hook=number)
    return list(csv.reader(text.splitlines()))[1:]


def remade(table, row):
    """The stored values and the new ones, as arrays. None for a row that needs too many orders."""
    if table.endswith(".json"):
        call = {"shell": [], "thickness": [], **row["call"]}
        new = (_pair if "neighbour" in call else _lone)(row["function"], call)
        return new and tuple(np.array([d[q] for q in row["want"]]) for d in (row["want"], new))
    values = np.array(row[table == "fields.csv" :], float)
    if table == "mie.csv":
        new = mie.emission(*values[:3], complex(*values[3:5]), values[5])
        return values[6:], new[[0, 1, 3]].ravel()
    eps, gap = complex(*values[:2]), values[2]
    if table == "self_field.csv":
        return values[3:].view(complex), np.array(self_field.exact(eps, gap))
    return values[6:].view(complex), np.hstack(fields.solution(row[0], eps, gap, values[3:6]))


@mp.workdps(60)
def _lone(function, call):
    if function == "emission":
        return dict(zip(RATES, layered_cases.exact(call), strict=True))
    epsilon, core = [call["sphere"], *call["shell"]], layered_cases.nonlocality(call)
    if function == "self_field":
        relative = [mp.mpc(value) / call["medium"] for value in epsilon]
        lengths = call["distance"], call["radius"]
        return {function: layered.self_field(*lengths, relative, call["thickness"], **core)}
    if function == "field":
        source = call["source"], call.get("distance")
        orders = call.get("distance") and 60 + int(50 * call["radius"] / call["distance"])
        return {function: _lit(call, orders).field(call["x"], call["y"], call["z"], *source)}
    if function == "enhancement":
        return _enhancement(call)
    sphere = _lit(call)
    if core:  # The same sums, over the coefficients of the nonlocal particle
        other = _particle(call, sphere.top, **core)
        for electric, kind in ((True, sphere.electric), (False, sphere.magnetic)):
            kind[1:] = ([(1, -other.coefficient(n, electric))] for n in range(1, len(kind)))
    return sphere.cross_sections()


def _lit(call, orders=None):
    names = "wavelength", "radius", "sphere", "medium", "shell", "thickness"
    return light.Sphere(*(call[name] for name in names), orders)


def _particle(call, n_max, **core):
    epsilon = [call["sphere"], *call["shell"], call["medium"]]
    return layers.Sphere(
        call["wavelength"], call["radius"], call["thickness"], epsilon, n_max, **core
    )


def _enhancement(call):
    """By Gauss's rule in cos θ, and the trapezoidal rule on a quarter turn in φ."""
    r = call["radius"] + sum(call["thickness"]) + call["distance"]
    stokes = 1 / (1 / call["wavelength"] - call["raman_shift"] / 1e7)
    spheres = _lit(call), _lit(call | {"wavelength": stokes})
    means = np.zeros(2)
    for cos, weight in zip(*np.polynomial.legendre.leggauss(24), strict=True):
        for phi in np.pi / 8, 3 * np.pi / 8:
            across = r * mp.sqrt(1 - mp.mpf(cos) ** 2)
            point = across * mp.cos(phi), across * mp.sin(phi), r * mp.mpf(cos)
            laser, shifted = (np.linalg.norm(sphere.field(*point)) ** 2 for sphere in spheres)
            means += weight / 4 * np.array([laser, laser * shifted])
    hot_spot = np.linalg.norm(spheres[0].field(r, 0, 0)) ** 2
    return {"intensity": means[0], "raman": means[1], "hot_spot": hot_spot}


@mp.workdps(60)
def _pair(function, call):
    a, b, medium = call["radius"], float(call["neighbour_radius"]), call["medium"]
    s, d = call["separation"], call["distance"]
    if function == "self_field":
        epsilon = call["sphere"] / medium, call["neighbour"] / medium
        orders = int(400 + 150 * (a / min(d, s - d)) ** 0.5)
        return {function: pair.by_recurrence(epsilon[0], a, epsilon[1], b, s, d, orders)[0]}
    n_max = int(18 / np.log1p(min(d / a, (s - d) / b)))
    if n_max > 60:
        return None
    particles = (
        _particle(call, n_max),
        _particle(call | {"radius": b, "sphere": call["neighbour"]}, n_max),
    )
    coefficients = [
        np.array(
            [[p.coefficient(n, kind) for n in range(1, n_max + 1)] for kind in (1, 0)], complex
        )
        for p in particles
    ]
    k = 2 * np.pi * medium**0.5 / call["wavelength"]
    return dict(
        zip(RATES, dimer.dense([k * a, k * b], coefficients, [k * d, k * (s - d)]), strict=True)
    )


def difference(stored, new):
    """The greatest, relative to each value or to 1e-3 of the row's largest."""
    return np.max(abs(stored - new) / np.maximum(abs(new), 1e-3 * abs(new).max()))


if __name__ == "__main__":
    for table in sys.argv[1:] or TABLES:
        for number, row in enumerate(rows(table)):
            if both := remade(table, row):
                print(table, number, f"{difference(*both):.0e}", both[1].tolist(), flush=True)
            else:
                print(table, number, "is beyond the oracle")
