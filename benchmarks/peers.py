"""Substrates beside smuthi and lit dimers beside treams, as black boxes, on one thread.

    python benchmarks/peers.py [names] [--smuthi PYTHON] [--write tests/reference/peers.json]

needs the `benchmark` extra. smuthi 2.2.4 has a wheel for Python 3.10 only, so it runs in the
interpreter that is named, and is left out otherwise.

`values` compares gold spheres across a gap of 20 nm, where the peers converge. The other
names are workloads of `coupled.py`. A peer solves one point of each, at 700 nm, with ever finer
settings, which shows what its digits cost and where it breaks. Times are CPU times after a warm-up.
The peers get their permittivities ready-made. Our time is that for each point of the whole sweep.
"""

import argparse
import json
import os
import subprocess
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
import with_treams
from coupled import WORKLOADS, checked, shortest
from threadpoolctl import threadpool_limits

import sphstudy as ss

SMUTHI, TREAMS = "smuthi 2.2.4", "treams 0.4.7"
WAVELENGTHS = 520, 600, 700, 900


def above(substrate, wavelength, films=(), sphere="gold", **more):
    """A call as the tables in tests/reference have it. `films` are materials with thicknesses."""

    def eps(material):
        found = ss.material(material) if isinstance(material, str) else material
        return complex(found.permittivity(wavelength))

    particle = {"sphere": eps(sphere), "radius": 40} if sphere else {"sphere": None}
    stack = {"substrate": eps(substrate), "substrate_shell": [eps(film) for film, _ in films]}
    stack["substrate_thickness"] = [thickness for _, thickness in films]
    return {"wavelength": wavelength, "medium": 1} | particle | stack | more


def dimer(separation, wavelength):
    gold = complex(ss.material("gold").permittivity(wavelength))
    first = {"wavelength": wavelength, "medium": 1.33**2, "sphere": gold, "radius": 40}
    second = {"neighbour": gold, "neighbour_radius": 40, "separation": separation}
    return first | second | {"incidence": 90}


def comparisons():
    """Each with its label, the peer, our function, and the peer's settings for several calls."""
    for name in ("silica", "gold"):
        gap = partial(above, name, separation=20)
        calls = [gap(wavelength, incidence=55) for wavelength in WAVELENGTHS]
        fine = {"orders": 10, "nodes": 3000, "angles": 2000}
        yield f"Above {name}, at 55°", SMUTHI, "cross_sections", fine, calls
        # smuthi's rates turn noisy from about 20 orders. A radius of 40 nm needs more than that.
        calls, fine = [gap(600, radius=15, distance=12)], {"orders": 15, "nodes": 5000}
        yield f"An emitter 8 nm from {name}, a = 15 nm", SMUTHI, "emission", fine, calls
    calls = [dimer(20, wavelength) for wavelength in WAVELENGTHS]
    yield "A dimer in water, at 90°", TREAMS, "cross_sections", {"orders": 13}, calls


#: A point of each workload, the peer, and its settings in turn. In the cavity's spacer, smuthi
#: overflows on a contour long enough for the emitter.
LADDERS = {
    "plane": (above("silver", 700, [("silica", 5)], None, distance=20), SMUTHI,
              [{"nodes": n} for n in (300, 3000)]),
    "silica": (above("silica", 700, separation=20, incidence=55), SMUTHI,
               [{"orders": n, "nodes": q, "angles": q} for n, q in ((6, 300), (7, 1500))]),
    "cavity": (above("gold", 700, [(ss.index(1.45), 1)], separation=0, incidence=55), SMUTHI,
               [{"orders": n, "nodes": 600, "angles": 100} for n in (15, 25, 30, 40)]),
    "dimer": (dimer(1, 700), TREAMS, [{"orders": n} for n in (15, 20, 25, 30)]),
}  # fmt: skip


def as_json(value):
    return json.dumps(value, default=lambda z: {"re": z.real, "im": z.imag})


def ask_smuthi(process, call, settings):
    case = {name: value for name, value in call.items() if name != "medium"} | settings
    print(as_json(case), file=process.stdin, flush=True)
    if not (answer := process.stdout.readline()):
        raise RuntimeError(f"smuthi stopped. For why, give {process.args} this: {as_json(case)}")
    return json.loads(answer)


def ask_treams(call, settings):
    names, start = ("wavelength", "radius", "sphere", "medium", "separation"), time.process_time()
    return with_treams.solve(*map(call.get, names), **settings), time.process_time() - start


def difference(call, theirs):
    """The greatest relative one, from our values at the default tolerance."""
    given = {name: call[name] for name in ("wavelength", "radius", "distance") if name in call}
    given |= {name: call[name] and ss.permittivity(call[name]) for name in ("sphere", "medium")}
    if "neighbour" in call:
        given["beside"] = ss.neighbour(call["separation"])
    else:
        stack = ss.permittivity(call["substrate"])
        for film in zip(call["substrate_shell"], call["substrate_thickness"], strict=True):
            stack = ss.coated(stack, ss.permittivity(film[0]), film[1])
        given["beside"] = ss.substrate(stack, call.get("separation", 0))
    if "incidence" in call:
        ours = ss.cross_sections(**given, source=ss.plane_wave(call["incidence"], ["p", "s"]))
    else:
        ours = ss.emission(**given)
    ours = ours.compute()
    return np.max([abs(values / ours[name].values - 1) for name, values in theirs.items()])


def describe(settings):
    return ", ".join(f"{count:,} {name}" for name, count in settings.items())


def values(peers):
    """Print the agreement, and return the peers' values."""
    print("\n| Across 20 nm | Peer | Settings | Greatest difference |\n|---|---|---|---|")
    rows = []
    for label, peer, function, settings, calls in comparisons():
        if peer in peers:
            wants = [peers[peer](call, settings)[0] for call in calls]
            worst = np.max(list(map(difference, calls, wants)))
            print(f"| {label} | {peer} | {describe(settings)} | {worst:.1e} |", flush=True)
            method = {"peer": peer, "settings": settings, "function": function}
            rows += [method | {"call": c, "want": w} for c, w in zip(calls, wants, strict=True)]
    return rows


def times(peers, names):
    print("\n| Workload | Peer | Settings | Its error | Its ms | Our ms | Ratio |\n|" + "---|" * 7)
    for name in names:
        (call, peer, ladder), work = LADDERS[name], WORKLOADS[name]
        if peer not in peers:
            continue
        checked(work)
        ours = shortest(work.run, 3) / work.count
        peers[peer](call, ladder[0])
        for settings in ladder:
            theirs, seconds = peers[peer](call, settings)
            print(
                f"| {name} | {peer} | {describe(settings)} | {difference(call, theirs):.0e} | "
                f"{1e3 * seconds:,.0f} | {1e3 * ours:.3g} | {seconds / ours:,.0f} |",
                flush=True,
            )


def main():
    known = ["values", *LADDERS]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(known)}; by default all")
    parser.add_argument("--smuthi", metavar="PYTHON", help="an interpreter that has smuthi")
    parser.add_argument("--write", type=Path, help="where to keep the peers' `values`, as JSON")
    options = parser.parse_args()
    names = options.names or known
    if unknown := set(names) - set(known):
        parser.error(f"nothing is called {unknown.pop()!r}")
    if options.write and not (options.smuthi and "values" in names):
        parser.error("--write needs `values` and --smuthi")
    peers = {TREAMS: ask_treams}
    with ExitStack() as stack:
        if options.smuthi:
            one = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
            process = subprocess.Popen(
                [options.smuthi, str(Path(__file__).with_name("with_smuthi.py"))],
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                text=True, env=os.environ | one,
            )  # fmt: skip
            peers[SMUTHI] = partial(ask_smuthi, stack.enter_context(process))
        if "values" in names:
            rows = ",\n".join(map(as_json, values(peers)))
            if options.write:
                options.write.write_text(f"[\n{rows}\n]\n", "utf-8")
        if workloads := [name for name in names if name in LADDERS]:
            times(peers, workloads)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
