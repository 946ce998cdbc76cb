"""`resonances` as a user meets it: check values, spectra, tables, sweeps and bad input."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from light_calls import REFERENCE

import sphstudy as ss
from sphstudy._methods import modes

GOLD = ss.drude(9.0, 0.07, 9.5)
PLASMON = {"between": (400, 900), "radius": 30, "medium": "water"}
ROWS = json.loads(
    (REFERENCE / "resonances.json").read_text(encoding="utf-8"),
    object_hook=lambda item: complex(item["re"], item["im"]) if "re" in item else item,
)


def layered(call, core, prefix=""):
    def material(given):
        return ss.drude(**given) if isinstance(given, dict) else ss.permittivity(given)

    made = material(call.pop(core))
    shells = call.pop(f"{prefix}shell", ()), call.pop(f"{prefix}thickness", ())
    for shell, thickness in zip(*shells, strict=True):
        made = ss.coated(made, material(shell), thickness)
    return made


def table(nm, epsilon):
    return ss.material(
        pd.DataFrame({"wavelength (nm)": nm, "eps1": epsilon.real, "eps2": epsilon.imag})
    )


@pytest.mark.parametrize("row", ROWS)
def test_check_values(row):
    call = dict(row["call"])
    call |= {"sphere": layered(call, "sphere"), "medium": layered(call, "medium")}
    if "substrate" in call:
        films = layered(call, "substrate", "substrate_")
        call["beside"] = ss.substrate(films, call.pop("separation"))
    elif "neighbour" in call:
        other = {"sphere": layered(call, "neighbour"), "radius": call.pop("neighbour_radius")}
        call["beside"] = ss.neighbour(call.pop("separation"), **other)
    found = ss.resonances(**call, chunks=None)
    for name, want in row["want"].items():
        rtol = 1e-5 if "beside" in call else 1e-12 if name == "resonance" else 1e-7
        np.testing.assert_allclose(found[name], want, rtol=rtol)


@pytest.mark.parametrize(
    ("sphere", "place"),
    [
        ("silica", {"distance": 20}),
        ("silica", {"position": ss.point(1500, 900, 1600)}),
        (ss.coated("silica", ss.index(1.5), 100), {"position": 2550}),
        (
            table(np.arange(400, 1000, 50), 2.12 + 0.01 * np.cos(np.arange(12)) + 0j),
            {"distance": 20},
        ),
    ],
)
@pytest.mark.parametrize("multipole", ["electric", "magnetic"])
@pytest.mark.filterwarnings("ignore:.*is not smooth")
def test_an_isolated_mode_gives_the_height_of_its_peak(sphere, place, multipole):
    common = {"radius": 2500, "sphere": sphere, "orientation": "y", **place, "chunks": None}
    mode = ss.resonances(between=(500, 700), order=36, multipole=multipole, **common)
    wavelength, quality = float(mode.resonance), float(mode.quality)
    around = wavelength * (1 + np.array([0, -0.5, 0.5]) / quality)
    peak, *halves = ss.decay_rate(wavelength=around, model="mie", **common).values
    n = 1 if "distance" in place else ss.material("silica").index(wavelength).real
    n = 1.5 if place.get("position") == 2550 else n
    height = 3 / (4 * np.pi**2) * (wavelength / n) ** 3 * quality * (1 / mode.mode_volume).real
    # A table's slope between two rows is not that of its fit.
    rel = 0.05 if mode.misfit else 1e-3
    assert 2 * peak - sum(halves) == pytest.approx(float(height), rel=rel)


@pytest.mark.parametrize(
    ("metal", "between"),
    [("Au/Johnson", (400, 900)), ("Au/Johnson", (480, 620)), ("Ag/Johnson", (300, 700))],
)
def test_measured_metals_have_one_dipole_mode_at_the_extinction_peak(metal, between):
    common = {"radius": [10, 25, 40], "sphere": metal, "medium": ["vacuum", "water"]}
    with pytest.warns(ss.AccuracyWarning, match="Johnson' is not smooth.*move the quality"):
        found = ss.resonances(between=between, mode=[0, 1], **common).compute()
    spectrum = ss.cross_sections(wavelength=np.arange(*between), **common).extinction
    first = found.sel(mode=0)
    offset = abs(spectrum.idxmax("wavelength") - first.resonance)
    assert (offset < first.resonance / first.quality / 2).all()
    assert found.resonance.sel(mode=1).isnull().all()
    assert (found.misfit > 0.01).all()


@pytest.mark.parametrize("model", [GOLD, ss.drude_lorentz(9, 0.07, [(1, 3.5, 0.4)], 6), "gold"])
def test_an_analytic_function_is_continued_to_rounding(model):
    function = ss.permittivity(
        ss.material(model).permittivity if model == "gold" else model.permittivity
    )
    found, exact = (ss.resonances(sphere=m, distance=5, **PLASMON) for m in (function, model))
    np.testing.assert_allclose(found.resonance, exact.resonance, rtol=1e-10)
    np.testing.assert_allclose(found.mode_volume, exact.mode_volume, rtol=1e-7)
    assert (found.misfit == 0).all()


def test_a_fine_table_gives_the_modes_of_its_model_without_a_warning():
    dyed, nm = ss.drude_lorentz(0, 0, [(0.1, 2.38, 0.05)], 2.1), np.arange(300, 1400, 0.5)
    tables = ss.coated(*(table(nm, m.permittivity(nm)) for m in (GOLD, dyed)), 3)
    found, exact = (
        ss.resonances(sphere=sphere, mode=range(5), **PLASMON).compute()
        for sphere in (tables, ss.coated(GOLD, dyed, 3))
    )
    assert exact.resonance.count() == 3
    np.testing.assert_allclose(found.resonance, exact.resonance, rtol=1e-4)
    np.testing.assert_allclose(found.quality, exact.quality, rtol=1e-2)
    assert 0 < found.misfit.max() < 1e-2


@pytest.mark.parametrize("seed", range(8))
def test_kinks_are_not_modes(seed):
    rng = np.random.default_rng(seed)
    nm = np.arange(300 + rng.uniform(0, 30), 1400, rng.choice([5, 20, 60]))
    noise = rng.choice([0.003, 0.03]) * rng.normal(size=len(nm))
    rough = table(nm, GOLD.permittivity(nm) * (1 + noise))
    with warnings.catch_warnings(action="ignore", category=ss.AccuracyWarning):
        found = ss.resonances(sphere=rough, mode=[0, 1], order=[1, 2], **PLASMON).compute()
    exact = ss.resonances(sphere=GOLD, mode=[0, 1], order=[1, 2], **PLASMON)
    np.testing.assert_allclose(found.resonance, exact.resonance, rtol=0.01)


def test_a_sweep_is_lazy_and_shares_its_searches(monkeypatch):
    searches, search = [], modes.zeros
    monkeypatch.setattr(modes, "zeros", lambda *given: searches.append(1) or search(*given))
    common = {"between": (400, 900), "mode": [0, 1], "distance": [5, np.nan, 10]}
    swept = ss.resonances(
        radius=[75, np.nan, 100], sphere=["gold", ss.index(4)], order=[1, 2], **common
    )
    assert not searches
    assert swept.resonance.dims == ("radius", "sphere", "order", "mode", "distance", "orientation")
    swept = swept.compute()
    assert len(searches) == 8
    one = ss.resonances(radius=100, sphere=ss.index(4), order=2, **common)
    xr.testing.assert_equal(swept.isel(radius=2, sphere=1, order=1), one)
    assert swept.resonance.isel(radius=1).isnull().all()


def test_saving_and_reuse(tmp_path, monkeypatch):
    def sweep(radius, scale=1.0, **more):
        # Equal to GOLD at the window's ends, whatever the scale.
        sphere = ss.permittivity(
            lambda nm: GOLD.permittivity(nm) + scale * (nm - 400) * (nm - 900) / 1e6
        )
        call = PLASMON | {"radius": radius, "order": [1, 2], "distance": 5}
        return ss.resonances(sphere=sphere, **call, **more)

    radii, path = np.arange(10.0, 16), tmp_path / "modes.nc"
    ss.save(sweep(radii), path)
    xr.testing.assert_equal(ss.load(path), sweep(radii))
    searches, search = [], modes.zeros
    monkeypatch.setattr(modes, "zeros", lambda *given: searches.append(1) or search(*given))
    more = sweep([*radii, 41], reuse=path)
    searches.clear()
    more = more.compute()
    assert len(searches) == 2
    xr.testing.assert_equal(more, sweep([*radii, 41]))
    with pytest.warns(ss.SphstudyWarning, match="other materials"):
        sweep(radii, 1 + 1e-8, reuse=path)


def test_a_dipole_that_does_not_couple_has_an_infinite_volume():
    found = ss.resonances(
        sphere=ss.index(4), multipole="magnetic", **PLASMON | {"radius": 75}, distance=5
    )
    assert np.isinf(found.mode_volume.values).tolist() == [True, False]


def test_an_emitter_in_metal_has_no_volume():
    with pytest.warns(ss.AccuracyWarning, match="absorbing material"):
        found = ss.resonances(sphere=GOLD, position=[10, 40], orientation=0, **PLASMON).compute()
    assert np.isnan(found.mode_volume.values).tolist() == [True, False]
    assert found.resonance.notnull().all()


def test_a_substrate_of_the_medium_leaves_the_lone_modes_shared_among_m():
    """Outside the particle and inside, for each direction."""
    x, y, z = (xr.DataArray(axis, dims="place") for axis in ([30, 60], [20, 50], [10, -70]))
    common = {"between": (520, 800), "radius": 75, "sphere": ss.index(3.9), "chunks": None}
    common["position"] = ss.point(x, y, z)
    lone = ss.resonances(multipole="magnetic", **common)
    found = ss.resonances(beside=ss.substrate("vacuum", 50), azimuthal=[0, 1], **common)
    np.testing.assert_allclose(found.resonance / lone.resonance, 1, rtol=1e-9)
    np.testing.assert_allclose(found.quality / lone.quality, 1, rtol=1e-7)
    np.testing.assert_allclose((lone.mode_volume / found.mode_volume).sum("azimuthal"), 1, 1e-6)


def test_a_crowd_of_gap_modes_is_given_as_far_as_it_is_resolved():
    dimer = {"radius": 30, "sphere": GOLD, "medium": "water", "beside": ss.neighbour(6)}
    with pytest.warns(ss.AccuracyWarning, match="too close together"):
        wide = ss.resonances(between=(400, 900), mode=range(30), **dimer).compute()
    narrow = ss.resonances(between=(500, 600), mode=range(2), **dimer).compute()
    np.testing.assert_allclose(wide.quality[:2], narrow.quality, rtol=1e-4, equal_nan=False)
    assert wide.resonance.count() < 8


def test_bodies_that_trap_a_plasmon_at_their_contact_say_so_once():
    with pytest.warns(ss.AccuracyWarning, match="did not converge") as caught:
        found = ss.resonances(sphere=GOLD, beside=ss.substrate(GOLD), **PLASMON).compute()
    assert len(caught) == 1
    assert found.resonance.isnull()


@pytest.mark.parametrize("between", [ss.energy([1.5, 3.0]), ss.energy([362.7, 725.39677], "THz")])
def test_a_window_may_be_in_energy(between):
    found = ss.resonances(sphere=GOLD, **PLASMON | {"between": between})
    assert float(found.shortest) == pytest.approx(413.28066)
    assert float(found.resonance) == pytest.approx(518.03, abs=0.1)


@pytest.mark.parametrize(
    ("change", "error", "text"),
    [
        ({"between": (600, 600)}, ValueError, "between.*is empty"),
        ({"between": (900, 400)}, ValueError, "between.*is reversed"),
        ({"between": (0, 400)}, ValueError, "between.*positive"),
        ({"between": (400, np.nan)}, ValueError, "between.*finite"),
        ({"between": 500}, TypeError, "between = 500 is not one window"),
        ({"between": []}, TypeError, "not one window"),
        ({"between": [400, 500, 600]}, TypeError, "not one window"),
        ({"between": (100, 900), "sphere": "Au/Johnson"}, ValueError, "between.*outside the range"),
        ({"between": (400, 9e3), "sphere": [GOLD, "gold"]}, ValueError, "between.*range.*'gold'"),
        ({"medium": "silicon"}, ValueError, "transparent"),
        ({"order": 0}, ValueError, "order must be whole numbers from 1"),
        ({"mode": 0.5}, ValueError, "mode must be whole numbers from 0"),
        ({"multipole": "TE"}, ValueError, "multipole = 'TE' is not one of"),
        ({"azimuthal": 1}, ValueError, "azimuthal = 1 is given.*Give order"),
        ({"order": 1, "beside": ss.neighbour(2)}, ValueError, "order = 1 is given.*Give azimuthal"),
        ({"orientation": "parallel"}, TypeError, "distance is missing"),
        ({"sphere": None}, TypeError, "sphere = None"),
        ({"radius": 1e9}, ValueError, "above the limit"),
    ],
)
def test_bad_input(change, error, text):
    with pytest.raises(error, match=text):
        ss.resonances(**PLASMON | {"sphere": GOLD} | change)
