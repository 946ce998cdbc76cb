"""Warnings where a model does not describe the physics, and slips of units."""

import re
import warnings

import numpy as np
import pytest
import xarray as xr

import sphstudy as ss

SILVER = {"wavelength": 500, "radius": 40, "distance": 10, "sphere": "silver", "medium": "water"}
GOLD = {"wavelength": 633, "radius": 25, "distance": 0.5, "sphere": "gold", "medium": "water"}


def cautions(solver, **arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = solver(**arguments)
    texts = [str(warning.message) for warning in caught if warning.category is ss.ModelWarning]
    assert result.attrs.get("sphstudy_warnings", "").splitlines() == texts
    return texts


def true_errors(**case):
    both = ss.emission(**case, model=["quasistatic", "mie"], chunks=None)
    static, full = both.sel(model="quasistatic"), both.sel(model="mie")
    radiative = abs(static.radiative - full.radiative) / np.maximum(full.radiative, 0.1)
    return {
        ss.decay_rate: abs((1 + static.nonradiative) / full.total - 1),
        ss.emission: np.maximum(abs(static.total / full.total - 1), radiative),
    }


def test_the_warning_gives_the_size_and_remedies_that_work():
    (text,) = cautions(ss.decay_rate, **SILVER, orientation="perpendicular")
    assert "89%" in text and "about 23.3" in text
    models = re.findall(r"model='(\w+)'", text)
    assert models == ["mie", "quasistatic"]
    assert not any(cautions(ss.decay_rate, **SILVER, model=model) for model in models)


@pytest.mark.parametrize("solver", [ss.decay_rate, ss.emission])
def test_everyday_cases_warn_if_and_only_if_they_are_off(solver):
    random = np.random.default_rng(11)
    names = ["gold", "silver", "aluminium", "silicon", "silica"]
    columns = {
        "wavelength": random.uniform(450, 1000, 100),
        "radius": np.geomspace(1, 35, 100),
        "distance": 10 ** random.uniform(-1, 1.2, 100),
        "orientation": random.choice([0.0, 40.0, 90.0], 100),
        "sphere": random.choice(names, 100),
    }
    zipped = {name: xr.DataArray(values, dims="case") for name, values in columns.items()}
    errors = true_errors(**zipped, medium="water")[solver].values
    assert (errors > 0.1).sum() > 10 and (errors < 0.01).sum() > 10
    for case, error in enumerate(errors):
        texts = cautions(solver, **{k: v[case] for k, v in columns.items()}, medium="water")
        assert len(texts) == (error > 0.05) or 0.04 < error < 0.06
        for text in texts:
            assert float(re.search(r"(\d+)%", text)[1]) == pytest.approx(100 * error, 0.05, 1)


@pytest.mark.parametrize("name", ["wavelength", "radius", "zipped"])
def test_one_narrow_resonance_in_a_long_sweep_is_found(name):
    """The magnetic dipole mode of ε = 2500, whose relative width is about 1e-4."""
    case = {"distance": 600, "sphere": ss.permittivity(2500 + 0.05j), "orientation": "parallel"}
    ratio = np.linspace(0.9, 0.95, 2000)
    resonant = ratio.copy()
    resonant[777] = 0.9996  # Over k2·a = π

    def sweep(ratio):
        if name == "wavelength":
            return {"wavelength": 1e4 / ratio, "radius": 100}
        radius = xr.DataArray(100 * ratio, dims=name)
        return {"wavelength": 1e4 if name == "radius" else 1e4 + 0 * radius, "radius": radius}

    assert true_errors(**case, **sweep(ratio))[ss.decay_rate].max() < 0.02
    assert true_errors(**case, **sweep(resonant))[ss.decay_rate].max() > 0.1
    assert not cautions(ss.decay_rate, **case, **sweep(ratio))
    assert len(cautions(ss.decay_rate, **case, **sweep(resonant))) == 1


def test_a_huge_sweep_is_judged_from_a_sample():
    axes = {"wavelength": np.linspace(500, 900, 3000), "radius": np.linspace(1, 4, 3000)}
    near, far = np.linspace(0.1, 0.3, 1000), np.linspace(0.1, 40, 1000)
    assert not cautions(ss.decay_rate, **GOLD | axes | {"distance": near})
    (text,) = cautions(ss.decay_rate, **GOLD | axes | {"distance": far})
    assert "or more" in text


def test_nan_does_not_hide_an_error():
    holes = {name: [np.nan, SILVER[name]] for name in ("wavelength", "radius", "distance")}
    assert len(cautions(ss.decay_rate, **SILVER | holes)) == 1
    assert not cautions(ss.decay_rate, **SILVER | {"distance": [np.nan] * 20})


def test_a_large_sphere_gets_one_warning_whether_the_model_is_named_or_not():
    large = SILVER | {"radius": 200}
    (unnamed,) = cautions(ss.decay_rate, **large)
    (named,) = cautions(ss.decay_rate, **large, model="quasistatic")
    assert "%" in unnamed and unnamed.endswith(named)


@pytest.mark.parametrize("solver", [ss.self_field, ss.field, ss.potential])
def test_fields_warn_if_they_know_the_wavelength(solver):
    case = {"radius": 1e4, "distance": 1e3, "sphere": ss.permittivity(-9 + 1j)}
    if solver is not ss.self_field:
        case |= {"x": 0, "y": 0, "z": 1.2e4, "source": "perpendicular"}
    (text,) = cautions(solver, **case, wavelength=6283)
    assert "reaches 11" in text
    assert not cautions(solver, **case) and not cautions(solver, **case, wavelength=1e6)


@pytest.mark.parametrize(
    "case",
    [
        {"radius": 5, "beside": ss.mirror("silver", 100)},
        {
            "radius": 40,
            "beside": ss.mirror("gold", 0.9),
            "medium": ss.index(1.4),
            "wavelength": 775,
        },
    ],
)
def test_a_mirror_warns_with_the_true_rate(case):
    case = {"wavelength": 612, "sphere": "gold", "orientation": "perpendicular"} | case
    (text,) = cautions(ss.decay_rate, **case)
    assert f"gives about {float(ss.decay_rate(**case, model='mie', rtol=1e-6)):.3g}" in text
    assert not cautions(ss.decay_rate, **case, model="quasistatic")


def test_a_mirror_that_hardly_matters_does_not_warn():
    for mirror in (ss.mirror("silica", 1e9), ss.mirror(ss.permittivity(-1e30), 2)):
        case = {"wavelength": 612, "radius": 3, "sphere": "gold", "orientation": "perpendicular"}
        assert not cautions(ss.decay_rate, beside=mirror, distance=0.5, **case)


@pytest.mark.parametrize("seed", range(12))
def test_a_default_field_or_mirror_is_never_silently_wrong(seed):
    rng = np.random.default_rng(seed)
    radius = 10 ** rng.uniform(0, 1.3)
    gap, line = (
        radius * 10 ** rng.uniform(-1, 0.7),
        radius * rng.uniform(1, 8) * np.linspace(-1, 1, 8),
    )
    case = {"wavelength": rng.uniform(350, 900, 3), "radius": radius, "medium": "water"}
    case["sphere"] = rng.choice(["gold", "silver", "silicon"])
    mirror = {"beside": ss.mirror(rng.choice(["gold", "silica"]), gap)}
    field = {"x": line, "y": 0, "z": line, "distance": gap, "source": ["perpendicular", "parallel"]}
    for solver, own in ((ss.decay_rate, mirror), (ss.field, field)):
        with warnings.catch_warnings(action="ignore"):
            both = solver(**case, **own, model=["quasistatic", "mie"], rtol=1e-5, chunks=None)
        squares = abs(both.isel(model=0) - both.isel(model=1)) ** 2, abs(both.isel(model=1)) ** 2
        error, size = (part.sum(set(part.dims) & {"component"}) for part in squares)
        worst, has_warned = np.sqrt(error / size).max(), bool(cautions(solver, **case, **own))
        assert has_warned or worst < 0.06
        assert not has_warned or worst > 0.025


def test_a_field_is_judged_at_its_own_points():
    case = {"x": 0, "y": 0, "radius": 3, "distance": 1, "source": "parallel", "sphere": "silicon"}
    assert not cautions(ss.field, z=-4, wavelength=900, **case)
    (text,) = cautions(ss.field, z=[-4, -500], wavelength=900, **case)
    assert "z -500 nm" in text


def test_a_charge_at_rest_in_water_warns_of_the_optical_permittivity():
    case = {"x": 0, "y": 0, "z": 3, "radius": 2, "distance": 0.5, "source": "charge"}
    oil, water = ss.permittivity(2), ss.permittivity(80)
    for solver in (ss.potential, ss.field):
        for materials in ({"sphere": oil, "medium": "water"}, {"sphere": ["air", "water"]}):
            (text,) = cautions(solver, **case, **materials)
            assert "ss.permittivity(80)" in text
        assert not cautions(solver, **case, sphere=oil, medium=water)


def test_an_absorbing_medium_is_refused_by_wavelength_and_quantity():
    with pytest.raises(ValueError, match=r"at 1300 nm, but cross_sections needs a transparent"):
        ss.cross_sections(wavelength=[600, 1300], radius=60, sphere="gold", medium="H2O/Hale")


def test_a_nonlocal_model_is_cited_in_the_file(tmp_path):
    metal = ss.hydrodynamic("gold", plasma_energy=8.1, damping=0.047, fermi_velocity=1.4e6)
    ss.save(ss.cross_sections(wavelength=600, radius=5, sphere=metal), tmp_path / "result.nc")
    assert "Mortensen" in ss.load(tmp_path / "result.nc").attrs["references"]


@pytest.mark.parametrize(
    ("changes", "unit"),
    [
        ({"radius": 25e-9, "distance": 3e-9}, "metres"),
        ({"radius": 0.025, "distance": 0.003, "medium": "vacuum"}, "µm"),
        ({"radius": 0.1, "sphere": ss.index(2), "medium": "silica"}, "µm"),
        ({"radius": 0.025, "sphere": ss.coated("gold", "silica", 5)}, "µm"),
        ({"wavelength": 6e-7, "radius": 25e-9, "distance": 3e-9, "sphere": ss.drude(9, 0.07),
          "medium": "vacuum", "model": "mie"}, "metres"),
        ({"beside": ss.neighbour(5, radius=0.025), "model": "quasistatic"}, "µm"),
        ({"beside": ss.neighbour(5, sphere=ss.coated("gold", "silica", 2e-9))}, "metres"),
        ({"sphere": ss.coated("gold", "silica", [0, 5e-9, 1e-7])}, "metres"),
        ({"sphere": ss.coated("gold", ss.index(1.5), 5e-9)}, "metres"),
        ({"sphere": ss.feibelman("gold", d_perp=-0.4e-9)}, "metres"),
    ],
)  # fmt: skip
def test_a_real_material_smaller_than_an_atom_is_a_slip_of_units(changes, unit):
    texts = cautions(ss.decay_rate, **GOLD | changes)
    assert f"if yours are in {unit}" in texts[0]


@pytest.mark.parametrize("metal", [ss.hydrodynamic, ss.size_corrected])
def test_a_fermi_velocity_in_other_units_is_a_slip(metal):
    def texts(velocity):
        core = metal("gold", plasma_energy=8.1, damping=0.047, fermi_velocity=velocity)
        return cautions(ss.decay_rate, **GOLD | {"sphere": core})

    for slip in (1.4, 1400):  # nm/fs and km/s
        (text,) = texts(slip)
        assert f"fermi_velocity is at most {slip:.3g} m/s" in text
    assert not any(map(texts, (1.4e6, 0, [1, 1e3, 1.4e6])))


def test_a_shell_may_be_swept_down_to_nothing():
    bead = ss.coated("gold", "silica", [0, 1e-9, np.nan, 0.01])
    assert not cautions(ss.decay_rate, **GOLD | {"sphere": bead})


@pytest.mark.parametrize("radius", [1, 1e-3])
def test_a_constant_material_has_no_scale(radius):
    assert not cautions(
        ss.self_field, radius=radius, distance=0.02, sphere=ss.permittivity(-6 + 1j)
    )


@pytest.mark.parametrize("model", ["quasistatic", "mie"])
def test_feibelman_theory_says_where_it_fails(model):
    case = GOLD | {"sphere": ss.feibelman("gold", d_perp=-0.4), "model": model}
    assert not cautions(ss.decay_rate, **case | {"distance": 3})
    assert cautions(ss.decay_rate, **case | {"distance": None, "position": [26, *range(30, 60)]})
    for solver in (ss.decay_rate, lambda **case: ss.emission(**case).total):
        with pytest.warns(ss.ModelWarning, match="within 0.75 Feibelman lengths"):
            rate = solver(**case | {"distance": [0.3, 3]})
        with pytest.warns(ss.AccuracyWarning, match="negative absorption"):
            rate = rate.compute()
        assert rate[0].isnull().all() and (rate[1] > 0).all()
