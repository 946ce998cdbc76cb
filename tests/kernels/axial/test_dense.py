"""Two bodies at every m, against a dense solve in multipoles."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles.multipoles import Dense, mie
from structures import GLASS, GOLD, SILVER, WATER, WAVELENGTH, Structure, along, assert_vectors

import sphstudy as ss

CASES = {
    "dimer": Structure([(GOLD, 40)], 50, neighbour=[(GLASS, 40), (12 + 0.1j, 20)], medium=WATER),
    "large dimer": Structure([(4 + 0.1j, 300)], 400, neighbour=[(GOLD, 200)]),
    "glass": Structure([(GOLD, 40)], 25, stack=[GLASS], medium=1.1),
    "guide": Structure([(GOLD, 50), (4, 20)], 40, stack=[GLASS, (GOLD, 30), (6, 120)]),
    "large on a mirror": Structure([(4 + 0.1j, 300)], 200, stack=[SILVER, (GLASS, 30)]),
}


def dense_solver(s, orders, **options):
    """The medium's wavenumber, and the solver."""
    k = 2 * np.pi / WAVELENGTH * np.sqrt(s.medium)
    spheres = [
        (k * z, k * radii[-1], mie(np.divide(epsilon, s.medium), k * radii, orders))
        for z, epsilon, radii in s.spheres
    ]
    stack = s.stack and (
        [1, *(epsilon / s.medium for _, epsilon in s.planes)],
        k * np.diff([z for z, _ in s.planes]),
    )
    return k, Dense(spheres, stack, k * s.face, **options)


@cache
def solved(name):
    """With the structure, and two points in its medium."""
    s = CASES[name]
    return s, *dense_solver(s, 22), s.radius * np.array([[1.9, -1.2, 0.1], [-0.6, 0.9, -2.1]])


@pytest.mark.parametrize("polarisation", ["p", "s"])
@pytest.mark.parametrize("name", CASES)
def test_a_wave(name, polarisation):
    s, k, dense, points = solved(name)
    directions = {"theta": [180, 140, 95] + [60, 0] * (not s.stack), "phi": [0, 70, 200]}
    for incidence in (0, -50) if "mirror" in name else (-50, 160, 115):
        given = s.call | {"source": ss.plane_wave(incidence, polarisation)}
        outgoing, absorbed = dense.wave(incidence, int(polarisation == "s"))
        assert_allclose(ss.cross_sections(**given).absorption, absorbed / k**2, rtol=1e-10)
        index = np.sqrt(s.stack[0] / s.medium) if s.stack and incidence > 90 else 1
        want = dense.amplitude(outgoing, **directions) / (k * np.sqrt(index))
        assert_vectors(ss.far_field(**directions, **given).amplitude, want, 1e-10)
    fields = ss.field(**along(points[:1]), part="reflected", quantity=["E", "H"], **given)
    for quantity, factor in (("E", 1), ("H", -1j)):
        want = factor * dense.field(outgoing, k * points[0], quantity == "H")
        assert_vectors(fields.sel(quantity=quantity), want, 1e-10)


@pytest.mark.parametrize("dipole", ["electric", "magnetic"])
@pytest.mark.parametrize("name", CASES)
def test_a_dipole_off_the_axis(name, dipole):
    s, k, dense, (source, probe) = solved(name)
    given, magnetic = {"position": ss.point(*source), "dipole": dipole}, dipole == "magnetic"
    rates = ss.emission(**given, **s.call)
    change = rates.total + 2j * rates.frequency_shift - 1
    if s.stack:
        given_alone = given | {"position": ss.point(z=source[2] - s.face)}
        bare = ss.emission(**given_alone, **Structure(None, 0, None, s.stack, s.medium).call)
        change = change - (bare.total + 2j * bare.frequency_shift - 1)
    fields = ss.field(**along(probe), source=list("xyz"), part="reflected", **given, **s.call)
    for i, axis in enumerate("xyz"):
        outgoing, absorbed = dense.dipole(k * source, i, magnetic)
        echo = -6j * np.pi * dense.field(outgoing, k * source, magnetic)[i]
        assert_allclose(change.sel(orientation=axis), echo, rtol=1e-10)
        lost = rates.absorbed if s.stack else rates.nonradiative
        assert_allclose(lost.sel(orientation=axis), 6 * np.pi * absorbed, rtol=1e-10)
        unit = 4 * np.pi * (k * s.sphere[0][1]) ** 3 * (1j if magnetic else 1)
        assert_vectors(fields.sel(source=axis), unit * dense.field(outgoing, k * probe), 1e-10)


@pytest.mark.parametrize("seed", range(4))
def test_a_random_stack_agrees_with_the_real_axis(seed):
    """Thin films near ε = −1 have backward waves, whose poles a path below the axis may cross."""
    rng = np.random.default_rng(seed)
    metals = [complex(rng.uniform(-1.3, -0.4), 0.05) for _ in range(2)] + [-4 + 0.3j]
    dielectrics = [complex(rng.uniform(1.5, 6), 0.2) for _ in range(2)]
    films = [(e, 10 ** rng.uniform(0.5, 1.8)) for e in rng.permutation(metals + dielectrics)]
    s = Structure([(GOLD, 30)], 30, stack=[films[0][0], *films[1 : rng.integers(2, 6)]])
    k, dense = dense_solver(s, 12, on_axis=True)
    got = ss.cross_sections(source=ss.plane_wave(40), **s.call).absorption
    assert_allclose(got, dense.wave(40, 0)[1] / k**2, rtol=1e-10)


def test_a_nonlocal_sphere_on_a_film():
    s, k, lengths = CASES["guide"], 2 * np.pi / WAVELENGTH, {"d_perp": -0.3 + 0.2j, "d_par": 0.1j}
    rows = mie([GOLD, 4], k * np.array([50, 70]), 16, feibelman=k * np.array([*lengths.values()]))
    dense = Dense([(0, k * 70, rows)], solved("guide")[2].stack, k * s.face)
    sphere = ss.coated(ss.feibelman(ss.permittivity(GOLD), **lengths), ss.permittivity(4), 20)
    got = ss.cross_sections(source=ss.plane_wave(40), **s.call | {"sphere": sphere}).absorption
    assert_allclose(got, dense.wave(40, 0)[1] / k**2, rtol=1e-10)
