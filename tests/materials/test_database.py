"""The database, its formulas, interpolation, and the search command."""

import numpy as np
import pytest
import refractiveindex
from click.testing import CliRunner

import sphstudy as ss
from sphstudy._cli.materials import command
from sphstudy._materials import database, names


@pytest.mark.parametrize(
    ("name", "nm", "expected"),
    [
        ("Au/Johnson", 616.8, 0.21 + 3.272j),
        ("main/au/JOHNSON", 1937, 0.92 + 13.78j),
        ("silver", 616.8, 0.06 + 4.152j),
        ("copper", 616.8, 0.30 + 3.205j),
        ("silica", 587.5618, 1.45846),
        ("SCHOTT-optical/N-BK7", 587.5618, 1.5168),
        ("MgO/Synowicki", 24978, 2.0164 + 18.681j),  # The catalogue points at another file.
    ],
)
def test_published_values(name, nm, expected):
    assert ss.material(name).index(nm) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "peer"),
    [
        ("aluminium", "main/Al/Rakic"),
        ("aluminum", "main/Al/Rakic"),
        ("silicon", "main/Si/Green-2008"),
        ("Si/Green-1995", "main/Si/Green-1995"),  # Tables of n and of k.
        ("ZrO2/Synowicki", "main/ZrO2/Synowicki"),
        ("SiO2/Malitson", "main/SiO2/Malitson"),  # From here on, formulas 1 to 9.
        ("ZnS/Amotchkina", "main/ZnS/Amotchkina"),
        ("HIKARI-optical/J-F3", "specs/HIKARI-optical/J-F3"),
        ("TiO2/Devore-o", "main/TiO2/Devore-o"),
        ("H2O/Bashkatov", "main/H2O/Bashkatov"),
        ("air/Ciddor", "other/air/Ciddor"),
        ("Si/Edwards", "main/Si/Edwards"),
        ("AgBr/Schröter", "main/AgBr/Schröter"),
        ("urea/Rosker-e", "organic/urea/Rosker-e"),
    ],
)
def test_agreement_with_the_reader_that_ships_the_database(name, peer):
    ours, theirs = ss.material(name), refractiveindex.RefractiveIndexMaterial(*peer.split("/"))
    nm = np.geomspace(*ours.wavelength_range, 30)[1:-1]
    np.testing.assert_allclose(ours.index(nm).real, theirs.get_refractive_index(nm), rtol=1e-12)
    if ours.index(nm).imag.any():
        k = theirs.get_extinction_coefficient(nm)
        np.testing.assert_allclose(ours.index(nm).imag, k, rtol=1e-10)


@pytest.mark.parametrize(
    ("name", "nm"), [("Au/Johnson", 1938), ("TiO2/Devore-o", 400), ("Si/Green-1995", 1100)]
)
def test_nothing_is_extrapolated(name, nm):
    with pytest.raises(ValueError, match="outside the range"):
        ss.material(name).index(nm)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Au/Jonson", "Did you mean 'Au/Johnson'"),
        ("silvr", "Did you mean 'silver'"),
        ("Au", "needs a data set too, such as 'Au/Johnson'"),
        ("CO/Johnson", "neither"),  # Carbon monoxide is not cobalt.
        ("tin", "such as 'Sn/"),
        ("H2O/Wang", "only k"),
        ("AgGaSe2/Boyd-o", "4 coefficients do not make whole terms"),
        ("absent.csv", "there is no file"),
        ("", "neither"),
    ],
)
def test_refusals_give_the_reason(name, message):
    with pytest.raises(ValueError, match=message):
        ss.material(name)


def test_every_name_finds_its_own_entry():
    for entry in database.entries().values():
        assert database.entry_named(entry.name) is entry
        assert database.entry_named(f"{entry.shelf}/{entry.name}") is entry


def test_a_formula_without_a_real_index_says_so():
    with pytest.raises(ValueError, match="no real, positive n at 42000 nm"):
        ss.material("GaSe/Kato-o").index([1000, 42000])


def test_options_for_files_are_not_ignored_for_names():
    with pytest.raises(ValueError, match="are for files"):
        ss.material("Au/Johnson", unit="nm")
    with pytest.raises(ValueError, match="'linear' or 'pchip'"):
        ss.material("Au/Johnson", interpolation="cubic")


def test_the_reference_reaches_the_result():
    rate = ss.decay_rate(wavelength=600, radius=20, distance=2, sphere="silver")
    assert rate.sphere.item() == "silver"
    for part in ("10.1103/PhysRevB.6.4370", "Ag/Johnson", "linear interpolation of n and k"):
        assert part in rate.sphere.references


def test_linear_interpolation_is_in_n_and_k_against_wavelength():
    middle = ss.material("Au/Johnson").index((616.8 + 659.5) / 2)
    assert middle == pytest.approx((0.21 + 3.272j + 0.14 + 3.697j) / 2, rel=1e-14)


def test_pchip_is_closer_to_a_smooth_curve_and_does_not_overshoot(tmp_path):
    nodes, nm = np.linspace(400, 900, 11), np.linspace(400, 900, 501)
    rows = (f"{x},{1.4 + 1e4 / x**2},{1 if x < 600 else 0}" for x in nodes.tolist())
    (path := tmp_path / "edge.csv").write_text("\n".join(["nm,n,k", *rows]))
    linear, pchip = (ss.material(path, interpolation=how) for how in ("linear", "pchip"))
    errors = [np.abs(m.index(nm).real - 1.4 - 1e4 / nm**2).max() for m in (linear, pchip)]
    assert errors[1] < errors[0] / 3
    assert (np.diff(pchip.index(nm).imag) <= 0).all()
    assert pchip.name == "edge.csv (pchip)"


def test_search_lists_names_ranges_and_references():
    def search(*words):
        return CliRunner().invoke(command, words, catch_exceptions=False).output

    found = search("gold", "christy")
    assert found.split()[:5] == ["Au/Johnson", "187.9", "to", "1937", "nm"]
    assert "Phys. Rev. B 6" in found
    assert "short for Si/Green-2008" in search()
    assert "not usable" in search("H2O/Wang")
    assert "Al/Rakic " in search("aluminum", "rakic", "1995")
    assert "SiO2/Malitson" in search("sio2/malit")
    with pytest.raises(ValueError, match="Did you mean 'silver'"):
        search("silvr")


def test_elements_by_name_are_absorbing_in_the_visible():
    for name, full in names.ELEMENTS.items():
        assert name.replace("ces", "caes") in database.entry_named(full).substance.lower()
        element = ss.material(name.title())
        assert element.name == name
        assert element.index(550) == ss.material(full).index(550)
        assert element.index([400, 800]).imag.min() > 0


def test_a_file_comes_before_an_element_of_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "iron").write_text("nm n\n500 2\n600 2\n")
    assert ss.material("iron").index(550) == 2


def test_the_short_cut_past_the_catalogue_finds_the_same_files():
    for entry in list(database.entries().values())[::7]:
        assert database.locate(entry.name) == (entry.name, entry.path)
