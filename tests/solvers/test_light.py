"""The interface of `cross_sections`, `enhancement` and the full-wave `field`."""

import numpy as np
import pytest
import xarray as xr

import sphstudy as ss

GOLD = {"wavelength": 633, "radius": 25, "sphere": "gold", "medium": "water"}
POINT = {"x": 10, "y": 5, "z": 28}
WAVE = {**GOLD, **POINT, "source": "plane_wave"}
DIPOLE = {**GOLD, **POINT, "source": "parallel", "distance": 2, "model": "mie"}
CALLS = [
    (ss.cross_sections, GOLD),
    (ss.enhancement, GOLD | {"raman_shift": 1600}),
    (ss.field, WAVE),
    (ss.field, DIPOLE),
]
every_solver = pytest.mark.parametrize(
    ("solver", "call"), CALLS, ids=["cross_sections", "enhancement", "plane wave", "dipole"]
)


def beads(thickness):
    return ss.coated("gold", "silica", thickness)


@every_solver
def test_a_lazy_sweep_has_the_values_of_its_points(solver, call):
    sweep = {"wavelength": [520, 700], "radius": [10, 25, 400], "medium": ["water", "vacuum"]}
    result = solver(**call | sweep | {"sphere": beads([0, 4])}, chunks={"radius": 2})
    assert result.chunks
    assert result.model.item() == "mie"
    result = result.compute()
    for nm, radius, medium, thickness in [(520, 400, "water", 4), (700, 10, "vacuum", 0)]:
        point = {"wavelength": nm, "radius": radius, "medium": medium}
        alone = solver(**call | point | {"sphere": beads(thickness)}, chunks=None)
        xr.testing.assert_allclose(result.sel(**point, thickness=thickness), alone, 1e-12, 0)


@every_solver
@pytest.mark.parametrize("name", ["wavelength", "radius"])
def test_nan_in_gives_nan_out_and_spares_the_rest(solver, call, name):
    result = solver(**call | {name: [np.nan, call[name]]}, chunks=None)
    xr.testing.assert_allclose(result.isel({name: 1}), solver(**call), 1e-13, 0)
    for lost in (result.isel({name: 0}), solver(**call | {name: np.nan}, chunks=None)):
        assert np.all(
            lost.isnull().all().to_dataarray() if "data_vars" in dir(lost) else lost.isnull()
        )


@every_solver
def test_an_earlier_result_is_reused(solver, call):
    earlier = solver(**call | {"radius": [20]}, chunks=None)
    marked = earlier.copy(deep=True)
    marked *= 1 + 1e-13  # Too little to be refused
    result = solver(**call | {"radius": [20, 21]}, reuse=marked).compute()
    xr.testing.assert_equal(result.sel(radius=[20]), marked)


def test_efficiencies_are_over_the_outer_area():
    setting = GOLD | {"sphere": beads(5)}
    area, efficiency = (ss.cross_sections(**setting, efficiency=flag) for flag in (False, True))
    assert (area.extinction.units, efficiency.extinction.units) == ("nm2", "1")
    assert float(area.extinction / efficiency.extinction) == pytest.approx(np.pi * 30**2)
    assert area.asymmetry == efficiency.asymmetry
    with pytest.raises(ValueError, match="reuse"):
        ss.cross_sections(**setting, efficiency=True, reuse=area.compute())


def test_a_negative_absorption_of_a_nonlocal_core_is_nan():
    metal = ss.feibelman(ss.permittivity(-5 + 0.01j), d_perp=[0.1j, -0.5j])
    with pytest.warns(ss.AccuracyWarning, match="negative absorption"):
        result = ss.cross_sections(wavelength=500, radius=5, sphere=metal, chunks=None)
    assert result.extinction.isnull().values.tolist() == [False, True]


def test_the_stokes_field_has_the_materials_of_its_own_wavelength():
    stokes = 1e7 / (1e7 / 550 - 1600)
    down = ss.enhancement(**GOLD | {"wavelength": 550}, raman_shift=[0, 1600], chunks=None)
    up = ss.enhancement(**GOLD | {"wavelength": stokes}, raman_shift=-1600, chunks=None)
    assert down.raman.values[1] == pytest.approx(up.raman.item(), rel=1e-12)
    assert down.intensity.values[1] == pytest.approx(down.intensity.values[0], rel=1e-14)


@pytest.mark.parametrize("call", [WAVE, DIPOLE])
def test_the_parts_add_up_inside_and_outside(call):
    field = ss.field(**call | {"z": [0, 28]}, part=["total", "source", "reflected"], chunks=None)
    total, source, reflected = field.transpose("part", ...).values
    np.testing.assert_allclose(source + reflected, total, rtol=1e-13)


def test_the_plane_wave_runs_along_z():
    field = ss.field(**WAVE | {"medium": ss.index(1.5), "x": [0, np.nan]}, part="source")
    np.testing.assert_allclose(field[0], [np.exp(2j * np.pi * 1.5 * 28 / 633), 0, 0], rtol=1e-15)
    assert field[1].isnull().all()


def test_only_the_reflected_field_is_finite_at_the_dipole():
    at_dipole = DIPOLE | {"x": 0, "y": 0, "z": [27, 28, np.nan], "chunks": None}
    with pytest.warns(ss.AccuracyWarning, match="on the source"):
        assert ss.field(**at_dipole).isnull().all("component").values.tolist() == [1, 0, 1]
    assert ss.field(**at_dipole, part="reflected").notnull().values[:2].all()


def test_the_model_of_a_field():
    unnamed = DIPOLE | {"model": None}
    assert ss.field(**unnamed).attrs["model"] == "quasistatic"
    assert ss.field(**unnamed | {"sphere": beads(1)}).attrs["model"] == "mie"
    both = ss.field(**DIPOLE | {"model": ["quasistatic", "mie"]}, chunks=None)
    assert "model" not in both.attrs
    np.testing.assert_allclose(both, [ss.field(**unnamed), ss.field(**DIPOLE)], rtol=1e-15)


@every_solver
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"medium": ss.index(1.3 + 0.1j)}, "transparent medium"),
        ({"radius": 2e6}, "above the limit of 20000"),
        ({"radius": 1e-5}, "below the limit of 1e-06"),
        ({"sphere": ss.coated("gold", ss.permittivity(-1e12), 1)}, "shell 1"),
    ],
)
def test_what_every_solver_refuses(solver, call, change, message):
    with pytest.raises(ValueError, match=message):
        solver(**call | change)


@pytest.mark.parametrize(
    ("solver", "call", "error", "message"),
    [
        (ss.field, WAVE | {"distance": 2}, ValueError, "distance = 2 .* Leave out distance"),
        (ss.field, WAVE | {"source": ["plane_wave", "parallel"]}, ValueError, "one call for each"),
        (ss.field, WAVE | {"model": "quasistatic"}, ValueError, "plane wave.*model='mie'"),
        (ss.field, WAVE | {"wavelength": None}, ValueError, "wavelength"),
        (ss.field, WAVE | {"method": "spheroidal"}, ValueError, "leave out method"),
        (ss.field, WAVE | {"method": "spherical", "terms": 3}, ValueError, "Leave out terms"),
        (ss.field, DIPOLE | {"source": "charge"}, ValueError, "charge.*model='quasistatic'"),
        (ss.field, DIPOLE | {"distance": None}, TypeError, "distance is missing"),
        (ss.field, DIPOLE | {"distance": 1e-3}, ValueError, "4e-05, below the limit of 0.0001"),
        (ss.cross_sections, GOLD | {"efficiency": [True]}, TypeError, "True or False"),
        (ss.enhancement, GOLD | {"distance": -1}, ValueError, "distance must be 0 or positive"),
        (ss.enhancement, GOLD | {"distance": 1e9}, ValueError, "smaller distance"),
        (ss.enhancement, GOLD | {"raman_shift": 16000}, ValueError, "16000 1/cm exceeds"),
        (ss.enhancement, GOLD | {"raman_shift": 12000}, ValueError, "Stokes wavelength at 2633"),
    ],
)
def test_bad_input_is_refused_at_the_call(solver, call, error, message):
    with pytest.raises(error, match=message):
        solver(**call)


def test_wavelengths_and_raman_shifts_make_a_grid():
    case = {"radius": 20, "sphere": "gold", "chunks": None}
    grid = ss.enhancement(wavelength=[600, 700], raman_shift=[0, 1000], **case)
    point = ss.enhancement(wavelength=700, raman_shift=1000, **case)
    np.testing.assert_allclose(grid.raman[1, 1], point.raman, rtol=1e-13)
