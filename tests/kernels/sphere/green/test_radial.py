"""The radial functions of a lit particle, against mpmath and the boundary conditions."""

from contextlib import nullcontext

import numpy as np
import pytest
from green_calls import CASES, NONLOCAL, lit, oracle, wavenumber
from light_calls import case, faces_of
from numpy.testing import assert_allclose

from sphstudy._kernels.sphere.faces import pack
from sphstudy._kernels.sphere.green.radial import outgoing, radial
from sphstudy._kernels.sphere.response import response


def at(particle, n_max, radii, layers=None):
    wavelength, medium, body = lit(particle)
    layers = body.layer_at(radii) if layers is None else layers
    packed = pack(wavelength, medium, body, np.ravel)
    return radial(packed, 0, n_max, wavenumber(particle) * radii, layers)


def assert_alike(found, exact, tolerance):
    """Each order against the largest of its values, down to 1e-140."""
    size = abs(exact).max(axis=(-2, -1), keepdims=True)
    assert (abs(found - exact) <= tolerance * size + 1e-140).all()


@pytest.mark.parametrize("name", CASES)
def test_against_mpmath(name):
    faces, exact = faces_of(CASES[name]), oracle(CASES[name], 24)
    radii = np.array([0, 1e-3 * faces[0], *0.97 * faces, *faces, 40 * faces[-1]])
    with pytest.warns(match="nonlocal core") if name in NONLOCAL else nullcontext():
        found, known = at(CASES[name], 24, radii), (radii >= faces[0]) | (name not in NONLOCAL)
    assert np.isnan(found[~known]).all()
    assert_alike(found[known], np.array([exact.radial(r) for r in radii[known]]), 2e-12)


@pytest.mark.parametrize("shells", [0, 3, 100])
def test_high_orders_meet_the_boundary_conditions(shells):
    layers = [([2.1, -9 + 1j][j % 2], 1e-3 * (j % 3)) for j in range(shells)]
    particle, n_max = case(40, 15 + 0.1j, *layers), 4000 if shells > 3 else 40000
    faces = faces_of(particle)
    within = at(particle, n_max, faces, shells + 1 - np.arange(shells + 1))
    beyond = at(particle, n_max, faces, shells - np.arange(shells + 1))
    assert_alike(within[:-1, :, :, :2], beyond[:-1, :, :, :2], 1e-10)
    # On the surface the difference is the incident wave, whose Wronskian with ξ is known.
    x, packed = wavenumber(particle) * faces[-1:], pack(*lit(particle), np.ravel)
    orders = response(packed, 0, n_max)[1:]
    xi, psi = outgoing(orders["xi_ratio"], x)[0, :, None], within[-1] - beyond[-1]
    assert_allclose((psi[..., 0] * xi[..., 1] - psi[..., 1] * xi[..., 0]) * x**2, 1j, 1e-10)
    assert_allclose(xi[:, 0, 0] * x * orders["xi_phase"], 1, 1e-10)


def test_a_wave_that_has_died_out_is_zero_and_never_subnormal():
    particle = CASES["three shells"]
    values = abs(at(particle, 40000, np.array([0, 29, 35, 51, 55.5, 56.6, 1e5])).view(float))
    assert (values[:, -1] == 0).all()
    assert ((values == 0) | (values > np.finfo(float).tiny)).all()


def test_a_row_of_several_particles_and_no_points():
    particle, radii = CASES["nanoshell"], np.array([10, 65, np.nan, 80])
    packed = pack(*lit(particle | {"wavelength": [500, 800]}), lambda a: np.broadcast_to(a, 2))
    found = radial(packed, 1, 5, wavenumber(particle) * radii, np.array([2, 1, 0, 0]))
    assert_allclose(found, at(particle, 5, radii), 1e-15)
    assert np.isnan(found[2]).all()
    assert at(particle, 5, radii[:0]).shape == (0, 5, 2, 3)
