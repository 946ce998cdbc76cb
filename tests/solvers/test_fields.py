"""`potential` and `field` as labelled solvers."""

import numpy as np
import pytest
import xarray as xr
from field_calls import GOLD, SOURCES, error, field, potential, spherical

import sphstudy as ss

pytestmark = pytest.mark.parametrize("solver", [ss.potential, ss.field])
CASE = {
    **{"x": 3.0, "y": 1.0, "z": 26.0, "source": "parallel", "radius": 25, "distance": 0.5},
    "sphere": ss.permittivity(GOLD),
}


def only_warning(match, function):
    with pytest.warns(ss.AccuracyWarning, match=match) as caught:
        values = function()
    assert len(caught) == 1
    return np.isnan(values.reshape(len(values), -1).imag).all(axis=1).tolist()


@pytest.mark.filterwarnings("ignore::sphstudy.ModelWarning")
def test_every_argument_sweeps(solver):
    swept = {
        **{"x": [0, 5], "y": [1, -2], "z": [10, 26], "source": list(SOURCES), "radius": [20, 25]},
        **{"distance": [0.5, 3], "sphere": ["gold", "silver"], "medium": ["vacuum", "water"]},
        **{"wavelength": [500, 633], "part": ["total", "source", "reflected"]},
        **{"method": ["spherical", "spheroidal"], "terms": [40, 3]},
    }
    result = solver(**swept, chunks={"x": 1})
    assert result.chunks is not None
    assert result.name == solver.__name__
    assert result.dims == (*swept, *(["component"] if solver is ss.field else []))
    result = result.compute()
    random = np.random.default_rng(0)
    for _ in range(10):
        index = {name: random.integers(len(values)) for name, values in swept.items()}
        single = solver(**{name: swept[name][k] for name, k in index.items()}, chunks=None)
        np.testing.assert_allclose(result.isel(index), single, rtol=1e-13)


def test_a_map_does_not_depend_on_its_chunks(solver):
    grid = {**CASE, "x": np.linspace(-40, 40, 120), "z": np.linspace(-40, 40, 90)}
    grid["sphere"] = ss.permittivity([-1, -1.05 + 0.01j])
    whole, parts = solver(**grid, chunks=None), solver(**grid, chunks={"x": 50, "z": 70})
    assert error(*(a.values.reshape(120 * 90, -1) for a in (parts, whole))) < 1e-12


def test_the_parts_add_up(solver):
    result = solver(
        **{**CASE, "z": [-30, 0, 24, 26], "sphere": ss.permittivity([-1, GOLD])},
        part=["total", "source", "reflected"],
    ).compute()
    parts = result.sel(part="source") + result.sel(part="reflected")
    np.testing.assert_allclose(result.sel(part="total"), parts, rtol=1e-11)


def test_only_ratios_matter(solver):
    scaled = {name: 7 * CASE[name] for name in ("y", "z", "radius", "distance")}
    scaled["x"] = xr.DataArray(0.021, attrs={"units": "um"})
    found = solver(**CASE | scaled | {"sphere": ss.permittivity(4 * GOLD)}, medium=ss.index(2))
    np.testing.assert_allclose(found, solver(**CASE), rtol=1e-12)


def test_points_on_the_surface_are_outside(solver):
    theta = xr.DataArray(np.linspace(0, np.pi, 500), dims="point")
    on, above = (
        solver(**CASE | {"x": r * np.sin(theta), "y": 0, "z": r * np.cos(theta), "radius": 17.3})
        for r in (17.3, 17.3 + 1e-11)
    )
    assert error(on.values, above.values) < 1e-8


def test_the_source_itself(solver):
    case = {**CASE, "x": 0, "y": 0, "z": [25.1 + 0.3, 25.4 + 1e-9], "radius": 25.1, "distance": 0.3}
    for part in ("total", "source"):
        lazy = solver(**case, part=part)
        assert only_warning("on the source", lambda lazy=lazy: lazy.values) == [True, False]
    assert np.isfinite(solver(**case, part="reflected")).all()


@pytest.mark.parametrize("name", ["x", "z", "radius", "distance", "sphere"])
@pytest.mark.parametrize("series", [{}, {"method": "spheroidal", "terms": 5}])
def test_nan_in_gives_nan_out_quietly(solver, name, series):
    value = ss.permittivity([np.nan, GOLD]) if name == "sphere" else [np.nan, CASE[name]]
    values = solver(**CASE | {name: value}, **series).values
    assert np.isnan(values[0]).all()
    np.testing.assert_allclose(values[1], solver(**CASE, **series), rtol=1e-14)


def test_lossless_resonances(solver):
    lazy = solver(**CASE | {"sphere": ss.permittivity([-2, -4 / 3, -1.1, -1.3, -2 + 1e-9j])})
    assert only_warning("lossless", lambda: lazy.values) == [True, True, True, False, False]


def test_a_series_that_cancels_says_so(solver):
    call = field if solver is ss.field else potential
    case = "charge", [GOLD, -1.05 + 0.01j], 1e-3, spherical(1, [0.01, 0.01])
    assert only_warning('method="auto"', lambda: call(*case, method="spheroidal")) == [False, True]
    case = "charge", [GOLD, -1], 0.1, spherical(1, [0.1, 0.1])
    nan = only_warning("infinite", lambda: call(*case, method="spheroidal", terms=5))
    assert nan == [False, True]


@pytest.mark.parametrize(
    ("change", "kind", "message"),
    [
        ({"source": "dipole"}, ValueError, "source = 'dipole'"),
        ({"part": "scattered"}, ValueError, "part = 'scattered'"),
        ({"method": "multipole"}, ValueError, "method = 'multipole'"),
        ({"terms": 5}, ValueError, "named method"),
        ({"x": np.inf}, ValueError, "x has"),
        ({"z": 1j}, TypeError, "z = "),
        ({"distance": 0}, ValueError, "distance"),
        ({"distance": 1e-6}, ValueError, "distance / radius"),
        ({"sphere": 2.25}, (TypeError, ValueError), "ss.permittivity"),
        ({"sphere": "gold"}, ValueError, "wavelength"),
    ],
)
def test_bad_input(solver, change, kind, message):
    with pytest.raises(kind, match=message):
        solver(**CASE | change)


def test_image_forms_are_for_the_potential(solver):
    if solver is ss.field:
        with pytest.raises(ValueError, match="method = 'image'"):
            solver(**CASE, method="image")
    else:
        np.testing.assert_allclose(solver(**CASE, method="image"), solver(**CASE), rtol=1e-12)
