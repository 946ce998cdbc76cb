"""The rates and the Green's tensor of a substrate alone. The medium's k is 1/nm throughout."""

import itertools

import numpy as np
import pytest
from oracles import planar as oracle

from sphstudy import AccuracyWarning
from sphstudy._kernels import planar
from sphstudy._kernels.particle import Stack, Vector

MEDIUM, FACE = 1.77, 0.5
KINDS = list(itertools.product([False, True], repeat=2))  # Whether source and field are magnetic

#: Relative to the medium. The faces are at 0, 1, 1.2 and 2.
LOSSY = [2.25, -11 + 1j, 4, 1.6], [1, 0.2, 0.8]


def described(epsilon, thickness):
    films = (
        tuple(np.array([v]) for v in vs) for vs in (MEDIUM * np.array(epsilon, complex), thickness)
    )
    return np.array([2 * np.pi * MEDIUM**0.5]), np.array([MEDIUM]), Stack(np.array([FACE]), *films)


def rates(stack, depth, **options):
    """[radiative, nonradiative, shift][perpendicular, parallel][depth]"""
    return np.array(
        planar.rates(*described(*stack), np.array(depth, float, ndmin=1), 1e-12, **options)
    )


def green(stack, source, point, kind=(False, False)):
    ends = (Vector(*(np.atleast_2d(end) + np.array([0, 0, FACE])).T) for end in (source, point))
    return planar.green(
        *described(*stack), *ends, 1e-12, magnetic_source=kind[0], magnetic_field=kind[1]
    )


def uniform(offset, epsilon=1.0, kind=(False, False)):
    n, r = np.sqrt(epsilon), np.linalg.norm(offset)
    x, unit, scalar = n * r, np.divide(offset, r), np.exp(1j * n * r) / (4 * np.pi * r)
    if kind[0] != kind[1]:
        return (-1 if kind[0] else 1) * n * (1 + 1j / x) * scalar * np.cross(np.eye(3), unit)
    tensor = (1 + 1j / x - x**-2) * np.eye(3) - (1 + 3j / x - 3 * x**-2) * np.outer(unit, unit)
    return scalar * tensor * (epsilon if kind[0] else 1)


def assert_close(got, want, tolerance=1e-12):
    np.testing.assert_allclose(
        got, want, rtol=0, atol=tolerance * np.abs(want).max(), equal_nan=False
    )


@pytest.mark.parametrize(
    ("source", "z"), [(-0.3, -0.2), (0.6, 0.3), (0.6, 1.1), (1.5, -1), (2.5, 2.2)]
)
def test_tensor_agrees_with_the_real_axis(source, z):
    stack, point = ([2.25, -11 + 1j, 1.4, 1.6], LOSSY[1]), [0.9, -0.5, z]
    want = oracle.green([1, *stack[0]], stack[1], source, point)
    assert_close(green(stack, [0, 0, source], point)[0], want, 1e-10)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("source", "own"), [(-0.2, 0), (0.7, 1), (1.5, 3), (2.1, 4)])
def test_boundary_conditions(kind, source, own):
    epsilon = [1, *LOSSY[0]]
    for face, z in enumerate([0, 1, 1.2, 2]):
        sides = green(LOSSY, [0, 0, source], [[2, 1, z - 1e-14], [2, 1, z + 1e-14]], kind)
        for tensor, layer in zip(sides, (face, face + 1), strict=True):
            tensor += uniform([2, 1, z - source], epsilon[own], kind) * (layer == own)
            tensor[2] *= 1 if kind[1] else epsilon[layer]
        assert_close(*sides, 1e-11)


@pytest.mark.parametrize("kind", KINDS)
def test_reciprocity(kind):
    places = [[0, 0, -0.01], [40, 3, 0.02], [0.3, 0.1, 0.8], [-2, 1, 1.9], [0, 7, 30]]
    a, b = np.transpose(list(itertools.product(places, repeat=2)), (1, 0, 2))
    for there, back in zip(green(LOSSY, a, b, kind), green(LOSSY, b, a, kind[::-1]), strict=True):
        assert_close(there, back.T * (1 if kind[0] == kind[1] else -1), 1e-11)


@pytest.mark.parametrize("kind", KINDS)
def test_an_invisible_stack_passes_the_uniform_tensor(kind):
    points = np.array([[0, 0, 0.01], [0.1, 0.2, 0.5], [60, 80, 1e-3], [3, 0, 5e3], [6e3, 0, 8e3]])
    for got, point in zip(green(([1, 1], [1]), [0, 0, -0.01], points, kind), points, strict=True):
        assert_close(
            got, uniform(point + np.array([0, 0, 0.01]), 1, kind), 3e-12 + 1e-14 * point[0]
        )
    assert not green(([1, 1], [1]), [0, 0, 0.3], [1, 0, 0.4], kind).any()


@pytest.mark.parametrize("kind", KINDS)
def test_a_perfect_mirror_makes_an_image(kind):
    points = np.array([[0, 0, -0.01], [1, 2, -3], [100, 0, 0]])
    signs = np.array([-1, -1, 1]) * (-1 if kind[0] else 1)
    for got, point in zip(green(([-1e32], []), [0, 0, -0.01], points, kind), points, strict=True):
        assert_close(got, uniform(point - np.array([0, 0, 0.01]), 1, kind) * signs)


def test_a_map_equals_its_points_taken_alone():
    rng = np.random.default_rng(0)
    points = np.column_stack([rng.uniform(-30, 30, (4000, 2)), rng.choice([-0.1, 0.5], 4000)])
    points[:400] *= [0.01, 0.01, 1]
    tensors = green(LOSSY, [0, 0, -0.05], points)
    for i in range(0, 4000, 190):
        assert_close(tensors[i], green(LOSSY, [0, 0, -0.05], points[i])[0], 1e-11)


@pytest.mark.parametrize("magnetic", [False, True])
def test_the_diagonal_gives_the_rates(magnetic):
    depths, epsilon = np.array([-9, -0.1, 0.3, 1.5, 2.4]), np.array([1, 1, 2.25, 4, 1.6])
    places = np.outer(depths, [0, 0, 1])
    echo = green(LOSSY, places, places, (magnetic, magnetic))[:, [2, 0], [2, 0]].T
    echo *= 6 * np.pi / epsilon ** (1.5 if magnetic else 0.5)
    radiative, nonradiative, shift = rates(LOSSY, depths, magnetic=magnetic)
    np.testing.assert_allclose(radiative + nonradiative, 1 + echo.imag, rtol=1e-11)
    np.testing.assert_allclose(shift, -echo.real / 2, rtol=1e-11)
    near = rates(LOSSY, depths, magnetic=magnetic, far=False)
    np.testing.assert_allclose(near, [1 + 0 * shift, echo.imag, shift], rtol=1e-10)


@pytest.mark.parametrize("magnetic", [False, True])
def test_energy_is_conserved(magnetic):
    """The trace of loss makes the solver sum the far field."""
    depths = [-600, -1e-5, 0.5, 2, 40]
    exact = rates(([2, 0.7, 1.3, 2.25], [1, 0.3, 5]), depths, magnetic=magnetic)
    summed = rates(([2, 0.7 + 1e-20j, 1.3, 2.25], [1, 0.3, 5]), depths, magnetic=magnetic)
    assert not exact[1].any()
    np.testing.assert_allclose(summed[0], exact[0], rtol=1e-11)
    assert ((summed[1] >= 0) & (summed[1] < 1e-11)).all()


def test_quenching_keeps_its_digits_down_to_the_static_limit():
    h = 1e-6
    for epsilon in -11 + 1j, 2.25 + 1e-9j:
        image = (epsilon - 1) / (epsilon + 1) * np.array([3 / 8, 3 / 16]) / h**3
        _, nonradiative, shift = rates(([epsilon], []), -h)[..., 0]
        np.testing.assert_allclose([nonradiative, shift], [image.imag, -image.real / 2], rtol=1e-9)
    spaced, bare = rates(([1, -11 + 1j], [0.1]), -h), rates(([-11 + 1j], []), -h - 0.1)
    np.testing.assert_allclose(spaced, bare, rtol=1e-12)
    skipped, bare = rates(([-11 + 1j, 2.25], [0]), -h), rates(([2.25], []), -h)
    np.testing.assert_allclose(skipped, bare, rtol=1e-12)


def test_a_block_is_its_cells_and_nan_passes_silently():
    wavelength, thickness = np.array([[500, np.nan, 700]]), np.array([[5.0], [9.0]])
    stack = Stack(
        np.zeros((1, 1)), (np.array([[2.1 + 0j]]), np.array([[-9 + 1j, 2, -20 + 1j]])), (thickness,)
    )
    depth = np.array([[-3, -3, 2], [np.nan, 1, -8]])
    block = np.array(planar.rates(wavelength, np.ones((1, 1)), stack, depth, 1e-12))
    assert (np.isnan(block) == np.isnan(depth + wavelength)).all()
    k = 2 * np.pi / 700
    np.testing.assert_allclose(block[..., 1, 2], rates(([2.1, -20 + 1j], [9 * k]), -8 * k)[..., 0])


@pytest.mark.parametrize(
    ("depths", "reason"), [([0, 1, 1.1], "no finite rate"), ([-1e-10, -1e5, 1e5], "at least")]
)
def test_places_without_a_rate_are_nan(depths, reason):
    with pytest.warns(AccuracyWarning, match=reason) as caught:
        values = rates(LOSSY, [*depths, -1])
    assert len(caught) == 1
    assert np.isnan(values[..., :-1]).all()
    assert np.isfinite(values[..., -1]).all()


def test_points_out_of_range_are_nan():
    with pytest.warns(AccuracyWarning, match="at most") as caught:
        values = green(LOSSY, [0, 0, -1], [[1e5, 0, 0], [0, 0, np.inf], [np.nan, 0, 0], [1, 0, 0]])
    assert len(caught) == 1
    assert np.isfinite(values).all(axis=(1, 2)).tolist() == [False, False, False, True]
