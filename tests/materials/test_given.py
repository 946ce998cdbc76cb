"""Constants, sweeps, functions and analytic models, and how a solver's argument is resolved."""

import math
import pickle
import subprocess
import sys

import mpmath as mp
import numpy as np
import pint
import pytest
import xarray as xr

import sphstudy as ss
from sphstudy._materials import resolve, transparent
from sphstudy._materials.gold import _compiled_fill

WAVELENGTH = xr.DataArray([500.0, 600.0, 700.0], dims="wavelength")


def gold_as_published(nm):
    w, phase = 1 / mp.mpf(nm), mp.expjpi(-0.25)
    eps = 1.54 * (1 - 1 / (177.5**2 * (w**2 + 1j * w / 14500)))
    for amplitude, centre, width in ((1.27, 470, 1900), (1.1, 325, 1060)):
        a, h = 1 / mp.mpf(centre), mp.mpc(0, 1) / width
        eps += amplitude * a * (phase / (a - w - h) + 1 / phase / (a + w + h))
    return complex(eps)


def test_gold_is_the_model_in_its_complex_form():
    nm = np.linspace(300, 1900, 10_001)  # More than one block.
    with mp.workdps(30):
        expected = np.array([gold_as_published(one) for one in nm[::50]])
    eps = ss.material("gold").permittivity(nm)[::50]
    np.testing.assert_allclose(eps, expected, rtol=4e-15)
    np.testing.assert_allclose(eps.imag, expected.imag, rtol=4e-15)
    assert ss.material("Gold").permittivity(633) == pytest.approx(-11.4162 + 1.1859j, abs=1e-4)


@pytest.mark.parametrize(("name", "n"), [("water", 1.33), ("air", 1), ("vacuum", 1)])
def test_built_in_media_are_constant(name, n):
    medium = ss.material(name)
    assert medium.is_constant
    assert (medium.index(), medium.permittivity(500)) == (n, n * n)


def test_gold_on_very_many_wavelengths_has_the_same_bits(monkeypatch):
    nm, values = np.linspace(300, 1900, 200_001), []
    for is_started in (False, True):
        monkeypatch.setattr("sphstudy._jit.is_started", is_started)
        values.append(ss.material("gold").permittivity(nm))
    assert _compiled_fill().entry.signatures
    np.testing.assert_array_equal(*values)


def test_built_in_names_load_neither_the_database_nor_pint():
    code = (
        "import sys, sphstudy as ss; ss.material('gold').index(633); "
        "print([m for m in sys.modules if m in "
        "('refractiveindex', 'pint', 'sphstudy._materials.readers')])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.mark.parametrize("name", ["gold", "water", "silver", "silica"])
def test_values_follow_the_shape_and_the_units_of_wavelength(name):
    m = ss.material(name)
    one = m.index(600)
    assert isinstance(one, complex)
    assert m.permittivity(600) == pytest.approx(one**2, rel=1e-15)
    np.testing.assert_array_equal(m.index([[600, np.nan]]), [[one, complex(np.nan, np.nan)]])
    assert np.isnan(m.index(np.nan))
    assert m.index(pint.Quantity(0.6, "um")) == one
    labelled = m.index(xr.DataArray([0.6], coords={"shot": [7]}, attrs={"units": "um"}))
    assert (labelled.sel(shot=7).item(), labelled.units) == (one, "1")


@pytest.mark.parametrize(
    ("wavelength", "message"),
    [
        (0.633, "0.633 nm is outside .* 300 to 1900 nm.* in µm"),
        ([4e-7, 9e-7], "in metres"),
        ([500, np.nan, 1901], "1901 nm is outside .*choose other data"),
        (-500, "positive"),
        (np.inf, "finite"),
        ([], "empty"),
        (None, "no wavelength is given"),
    ],
)
def test_impossible_wavelengths_are_refused(wavelength, message):
    with pytest.raises(ValueError, match=message):
        ss.material("gold").permittivity(wavelength)


def test_rounding_at_the_edge_is_inside():
    gold = ss.material("gold")
    np.testing.assert_array_equal(gold.index([300 - 1e-10, 1900 + 1e-10]), gold.index([300, 1900]))


def test_a_lossless_metal_has_positive_k_whatever_the_sign_of_zero():
    assert ss.permittivity(complex(-4, -0.0)).index() == 2j


@pytest.mark.parametrize(
    ("value", "error", "message"),
    [
        (1.5, TypeError, r"ss.index\(1.33\) or ss.permittivity\(1.77\)"),
        (-6.5 + 0.67j, TypeError, r"ss.permittivity\(-6.5\+0.67j\)"),
        ([1.3, 1.4], TypeError, r"ss.index\(\[1.3, 1.4\]\)"),
        (np.array([1.3]), TypeError, "refractive index or a permittivity"),
        (xr.DataArray(1.3), TypeError, "refractive index or a permittivity"),
        (["gold", 1.3], TypeError, r"ss.index\(1.3\)"),
        (np.sqrt, TypeError, r"ss.index\(function\)"),
        (None, TypeError, "sphere must be a name"),
        ([["gold"]], TypeError, "flat list"),
        ([], ValueError, "sphere is empty"),
        ([ss.index([1, 2])], ValueError, "sweep itself"),
        ("glod", ValueError, "sphere='glod'.*Did you mean 'gold'"),
        ("1.33", ValueError, r"ss.index\(1.33\)"),
        (xr.DataArray(["gold"] * 2, dims="wavelength"), ValueError, "lengths 2 and 3"),
    ],
)
def test_what_is_no_material_is_refused(value, error, message):
    with pytest.raises(error, match=message):
        resolve("sphere", value, WAVELENGTH)


@pytest.mark.parametrize(
    ("make", "value", "error", "message"),
    [
        (ss.permittivity, -6.5 - 0.67j, ValueError, "n − ik.*allow_gain=True"),
        (ss.index, [1.5, 0.2 - 3j], ValueError, "0.2-3j.*n − ik"),
        (ss.index, -6.5 + 0.67j, ValueError, "ss.permittivity"),
        (ss.permittivity, [1, np.inf], ValueError, "not finite"),
        (ss.permittivity, [], ValueError, "empty"),
        (ss.permittivity, np.ones((2, 2)), ValueError, "xr.DataArray"),
        (ss.index, "gold", TypeError, "ss.material"),
        (ss.index, [1, [2, 3]], TypeError, "must be numbers"),
        (ss.material, 1.33, TypeError, "ss.index"),
    ],
)
def test_bad_values_are_refused(make, value, error, message):
    with pytest.raises(error, match=message):
        make(value)


def test_gain_can_be_allowed():
    assert ss.permittivity(2 - 0.1j, allow_gain=True).permittivity() == 2 - 0.1j
    assert ss.index(lambda nm: 1.5 - 0.1j, allow_gain=True).index(500) == 1.5 - 0.1j
    with pytest.raises(ValueError, match=r"at 700 nm.*allow_gain"):
        ss.index(lambda nm: 1.5 + 1j * (650 - nm)).index(WAVELENGTH)


def test_a_constant_is_labelled_with_its_value():
    coordinate, eps = resolve("sphere", ss.permittivity(-6.5 + 0.67j), WAVELENGTH)
    assert (coordinate.item(), eps.dims, eps.values) == ("eps=-6.5+0.67j", (), -6.5 + 0.67j)
    coordinate, _ = resolve("medium", ss.index(1.518, name="oil"), None)
    assert (coordinate.item(), coordinate.references) == ("oil", "oil: n=1.518")


def test_an_array_becomes_a_dimension_and_is_copied():
    values = np.array([1.0, 1.5])
    swept = ss.index(values)
    values[:] = 0
    coordinate, eps = resolve("medium", swept, None)
    assert coordinate.dims == eps.dims == ("medium",)
    assert (coordinate.values.tolist(), eps.values.tolist()) == ([1, 1.5], [1, 2.25])
    assert swept.permittivity().tolist() == [1, 2.25]


def test_a_data_array_keeps_its_labels():
    values = xr.DataArray([-2 + 1j, -3 + 1j], coords={"batch": ["a", "b"]})
    coordinate, eps = resolve("sphere", ss.permittivity(values), WAVELENGTH)
    assert (coordinate.sel(batch="b").item(), eps.dims) == (-3 + 1j, ("batch",))
    coordinate, _ = resolve("sphere", ss.permittivity(values.rename(batch="sphere")), None)
    assert coordinate.values.tolist() == ["a", "b"]
    assert coordinate.sphere_permittivity.values.tolist() == [-2 + 1j, -3 + 1j]


def test_values_along_wavelength_must_match_the_call():
    values = xr.DataArray([2.0, 3.0, 4.0], coords={"wavelength": WAVELENGTH.values})
    in_um = values.assign_coords(wavelength=("wavelength", [0.5, 0.6, 0.7], {"units": "um"}))
    for good in (values, in_um, values.drop_vars("wavelength")):
        _, eps = resolve("sphere", ss.permittivity(good), WAVELENGTH)
        assert (eps.dims, eps.values.tolist()) == (("wavelength",), [2, 3, 4])
    for other in (WAVELENGTH + 1e-9, WAVELENGTH[::-1], WAVELENGTH[:2], WAVELENGTH[0]):
        with pytest.raises(ValueError, match="wavelengths of their own"):
            resolve("sphere", ss.permittivity(values), other)


def test_a_unit_inherited_from_wavelength_is_ignored_but_no_other():
    values = xr.DataArray([2.0], coords={"wavelength": ("wavelength", [0.5], {"units": "um"})})
    inherited = values.assign_attrs(units="um")
    assert ss.index(inherited).permittivity([500]).item() == 4
    assert inherited.units == "um"
    with pytest.raises(ValueError, match="F/m"):
        ss.permittivity(values.assign_attrs(units="F/m"))


def test_functions_may_take_arrays_or_single_numbers():
    def careless(nm):
        nm /= 100
        return nm

    for function in (careless, lambda nm: math.fabs(nm) / 100):
        assert ss.permittivity(function).permittivity(WAVELENGTH).values.tolist() == [5, 6, 7]
    assert ss.index(careless).name == "n=careless"
    with pytest.raises(ValueError, match="one value for each"):
        ss.index(lambda nm: nm[:2]).index(WAVELENGTH)
    with pytest.warns(ss.AccuracyWarning, match="NaN"):
        assert np.isnan(ss.index(lambda nm: np.nan).index(500))


def test_a_list_gets_distinct_labels_and_references(tmp_path):
    for folder, n in (("a", 1.5), ("b", 2)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "my.csv").write_text(f"nm,n\n400,{n}\n800,{n}\n")
    a, b = tmp_path / "a/my.csv", str(tmp_path / "b/my.csv")
    assert resolve("sphere", a, WAVELENGTH)[0].item() == "my.csv"
    listed = ["gold", "Au/Johnson", a, b, ss.index(3), ss.index(3)]
    coordinate, eps = resolve("sphere", listed, WAVELENGTH)
    assert coordinate.values.tolist() == ["gold", "Au/Johnson", str(a), b, "n=3 (1)", "n=3 (2)"]
    assert "Au/Johnson: P. B. Johnson" in coordinate.references
    assert eps.dims == ("sphere", "wavelength")
    np.testing.assert_array_equal(eps[0], ss.material("gold").permittivity(WAVELENGTH))
    assert eps.values[2:, 0].tolist() == [2.25, 4, 9, 9]
    assert resolve("medium", ["air", "water"], WAVELENGTH)[1].dims == ("medium",)


def test_zipped_materials_see_only_their_own_wavelengths():
    names = xr.DataArray(["gold", "silica", "gold"], dims="particle")
    nm = xr.DataArray([[500, 5000, 600], [700, 4000, 800]], dims=("shot", "particle"))
    coordinate, eps = resolve("sphere", names, nm)
    assert coordinate.values.tolist() == ["gold", "silica", "gold"]
    for shot, particle in np.ndindex(2, 3):
        expected = ss.material(names[particle].item()).permittivity(nm[shot, particle].item())
        assert eps.isel(shot=shot, particle=particle).values == expected


def test_a_medium_may_absorb_only_negligibly():
    def real(medium):
        return transparent("medium", *resolve("medium", medium, WAVELENGTH)).values

    assert real("H2O/Hale") == pytest.approx([1.335**2, 1.332**2, 1.331**2])
    assert real(ss.permittivity(2 + 1.9e-5j)) == 2
    assert np.isnan(real(ss.permittivity(complex(2, np.nan))))
    with pytest.raises(ValueError, match=r"1e-05 at most.*ss.index\(1.414\)"):
        real(ss.permittivity(2 + 2.1e-5j))
    with pytest.raises(ValueError, match=r"medium='gold'.*does not propagate"):
        real(["water", "gold"])


def test_drude_has_its_plasmon_and_its_static_conductivity():
    assert ss.drude(9, 0, 4).permittivity(1239.8419843320025 / 4.5) == pytest.approx(0, abs=1e-14)
    assert ss.drude(9, 0.1).permittivity(1239.8419843320025e6).imag == pytest.approx(81e6 / 0.1)
    assert ss.drude(pint.Quantity(9000, "meV"), 0.1).name == "drude(9, 0.1)"


def test_drude_lorentz_gives_the_table_of_a_published_fit():
    # Gold, from Rakić et al., Appl. Opt. 37, 5271 (1998): weight, energy and damping.
    plasma, weights = 9.03, [0.024, 0.010, 0.071, 0.601, 4.384]
    energies, widths = [0.415, 0.830, 2.969, 4.304, 13.32], [0.241, 0.345, 0.870, 2.494, 2.214]
    oscillators = [
        (f * plasma**2 / energy**2, energy, width)
        for f, energy, width in zip(weights, energies, widths, strict=True)
    ]
    model = ss.drude_lorentz(plasma * 0.760**0.5, 0.053, oscillators)
    nm = np.geomspace(300, 5000, 30)
    table = ss.material("Au/Rakic-LD", interpolation="pchip")
    np.testing.assert_allclose(model.index(nm), table.index(nm), rtol=2e-4)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((1.37e16, 1e14, []), ValueError, "plasma_energy.*rad/s"),
        ((9, -0.1, []), ValueError, "damping"),
        (([8, 9], 0.1, []), TypeError, "list of materials"),
        ((9, 0.1, (1, 2, 3)), TypeError, "strength, energy, damping"),
        ((9, 0.1, [(1, np.nan, 3)]), ValueError, r"energy in oscillators\[0\]"),
    ],
)
def test_bad_model_parameters_are_refused(arguments, error, message):
    with pytest.raises(error, match=message):
        ss.drude_lorentz(*arguments)


def test_materials_pickle():
    pchip = ss.material("Au/Johnson", interpolation="pchip")
    named = map(ss.material, ["gold", "water", "Ag/Yang", "SiO2/Malitson"])
    for m in (*named, pchip, ss.drude(9, 0.1), ss.index([1, 2]), ss.permittivity(np.sqrt)):
        copy = pickle.loads(pickle.dumps(m))
        assert (repr(copy), copy.reference) == (repr(m), m.reference)
        np.testing.assert_array_equal(copy.index(555.0), m.index(555.0))


def test_gold_has_the_same_bits_on_a_long_array_and_needs_no_check():
    import sphstudy._jit  # noqa: F401  As after any solver, so that the compiled loop is used.

    nm, gold = np.linspace(300, 1900, 200_001), ss.material("gold")
    eps = gold.permittivity(nm)
    np.testing.assert_array_equal(eps[::7], gold.permittivity(nm[::7]))
    assert np.isfinite(eps).all()
    assert eps.imag.min() > 0
