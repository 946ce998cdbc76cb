"""Potentials and fields against values computed at 50 digits."""

from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
from field_calls import GOLD, SOURCES, error, field, potential, spherical
from oracles.fields import solution

import sphstudy as ss

REFERENCE = Path(__file__).parents[3] / "reference" / "fields.csv"
HARD_CASES = Path(__file__).with_name("hard_cases.csv")
METHODS = ("auto", "spherical", "spheroidal", "image", "logarithmic")


def table(path, source, keep=lambda eps, gap: gap > 0):
    """The solver's arguments, the potentials and the fields."""
    names = np.loadtxt(path, str, delimiter=",", skiprows=1, usecols=0)
    rows = np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(1, 15))[names == source]
    rows = rows[keep(rows[:, 0] + 1j * rows[:, 1], rows[:, 2])]
    values = rows[:, 6:].copy().view(complex)
    case = source, rows[:, 0] + 1j * rows[:, 1], rows[:, 2], rows[:, 3:6]
    return case, values[:, 0], values[:, 1:]


def exact(source, eps, gap, points, **options):
    potentials, fields = zip(
        *(solution(source, eps, gap, p, **options) for p in points), strict=True
    )
    return np.array(potentials), np.array(fields)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("path", [REFERENCE, HARD_CASES], ids=["reference", "hard"])
@pytest.mark.parametrize("rtol", [1e-3, 1e-7, 1e-12])
def test_auto_meets_rtol(path, source, rtol):
    case, potentials, fields = table(path, source)
    assert error(potential(*case, rtol=rtol), potentials) < rtol
    assert error(field(*case, rtol=rtol), fields) < rtol


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("method", METHODS)
def test_every_method_for_gold(source, method):
    case, potentials, fields = table(REFERENCE, source, lambda eps, gap: eps == GOLD)
    assert error(potential(*case, method=method), potentials) < 1e-12
    if method in METHODS[:3]:
        assert error(field(*case, method=method), fields) < 1e-12


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize("rtol", [1e-3, 1e-12])
@pytest.mark.filterwarnings("ignore:Some points are NaN. method=")
def test_a_named_method_is_right_or_nan(source, method, rtol):
    smallest = 0 if method == "spheroidal" else 1e-4
    case, *expected = table(HARD_CASES, source, lambda eps, gap: gap > smallest)
    for solver, values in zip(
        [potential, field][: 1 + (method in METHODS[:3])], expected, strict=False
    ):
        found = solver(*case, method=method, rtol=rtol)
        finite = np.isfinite(found.reshape(len(found), -1)).all(axis=1)
        assert finite.all() if method == "spherical" else finite.mean() > 0.3
        assert error(found[finite], values[finite]) < rtol


def test_the_multipole_series_does_not_stop_while_its_terms_still_rise():
    point = [[1e-6, 0, 1]]
    expected = exact("parallel", -1, 1e-4, point)[1]
    assert error(field("parallel", -1, 1e-4, point, method="spherical", rtol=1e-4), expected) < 1e-4


def test_the_oracle_agrees_with_the_reference_values():
    for source in SOURCES:
        (_, eps, gap, points), potentials, fields = table(REFERENCE, source)
        for k in (3, 13):
            found = exact(source, eps[k], gap[k], points[[k]])
            assert error(found[0], potentials[[k]]) < 1e-14
            assert error(found[1], fields[[k]]) < 1e-14


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("gap", [1e-5, 100])
def test_centre_axis_and_far_field(source, gap):
    points = spherical([[0], [1e-200], [1e-9], [0.3], [1e4], [1e12]], [0, 1e-9, 2.0])
    points = np.delete(points, [1, 2], axis=0)
    potentials, fields = exact(source, GOLD, gap, points)
    for method in METHODS:
        found = potential(source, GOLD, gap, points, method=method)
        np.testing.assert_allclose(found, potentials, rtol=1e-12, atol=0)
    for method in METHODS[:3]:
        assert error(field(source, GOLD, gap, points, method=method), fields) < 1e-12


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("eps", [-1, -1 + 1e-12, -1 - 1e-9, -1 + 1e-7j, -1.00001, 1 + 1e-12, 1e12])
def test_special_permittivities(source, eps):
    points = spherical([1.1, 0.8, 3], [0.1, 2.0, 1.0])
    for part in ("reflected", "total"):
        potentials, fields = exact(source, eps, 0.12, points, part=part)
        assert error(potential(source, eps, 0.12, points, part=part), potentials) < 1e-12
        assert error(field(source, eps, 0.12, points, part=part), fields) < 1e-12


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("step", [1e-14, -1e-14, 1e-14j])
def test_nothing_happens_at_minus_one_even_for_the_smallest_gap(source, step):
    # The weights change by a share n·step, and orders up to some 1e6 matter.
    points = spherical(1 + 1e-6, [0, 2e-6, 0.5, 3])
    assert error(field(source, -1 + step, 1e-5, points), field(source, -1, 1e-5, points)) < 1e-8


def test_a_small_gap_is_not_rounded_away_by_the_radius():
    x, z, radius, distance = 3e-4, 25.0001, 25.0, 2.5e-4
    with mp.workdps(50):
        *point, gap = (mp.mpf(length) / radius for length in (x, 0, z, distance))
    expected = solution("perpendicular", GOLD, gap, point, part="total", inside=False)[1]
    place = {"x": x, "y": 0, "z": z, "radius": radius, "distance": distance}
    found = ss.field(**place, source="perpendicular", sphere=ss.permittivity(GOLD), chunks=None)
    assert error([found.values], [expected]) < 1e-13
