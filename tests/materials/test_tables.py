"""Tables with the quirks of other programs, tables in memory, and data that refers to air."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
import unyt
import xarray as xr

import sphstudy as ss
from sphstudy._materials import resolve

NM, INDEX = np.array([500, 625, 1250]), np.array([0.9 + 1.8j, 0.25 + 3.25j, 0.35 + 8.2j])
EPS, EV = INDEX**2, 1239.8419843320025 / NM
N, K = INDEX.real, INDEX.imag
NK = {"unit": "nm", "columns": ["wavelength", "n", "k"]}


def read(text, **options):
    return ss.material(io.StringIO(text), **options)


def table(header, *columns, separator=" "):
    rows = (separator.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([separator.join(header), *rows, ""])


def assert_is_the_metal(material):
    assert material.wavelength_range == pytest.approx((500, 1250))
    np.testing.assert_allclose(material.index(NM), INDEX, rtol=1e-9)


@pytest.mark.parametrize("separator", [" ", "\t", ",", ";"])
@pytest.mark.parametrize(
    "form",
    [
        "{}+{}i",
        "({}+{}j)",
        "[{}+{}J]",
        "{} + {}i",
        "{} + {}*I",
        "{} + {}im",
        "{}+i{}",
        "({}, {})",
        "{:e}+{:E}j",
        '"{} + {} i"',
    ],
)
def test_complex_cells(form, separator):
    for names, values in ((["n", "index", "n + ik"], INDEX), (["eps", "permittivity"], EPS)):
        cells = [form.format(value.real, value.imag) for value in values]
        for name in names:
            assert_is_the_metal(read(table(["nm", name], NM, cells, separator=separator)))
    bare = table([], NM, cells, separator=separator)
    assert_is_the_metal(read(bare, unit="nm", columns=["wavelength", "eps"]))


def test_complex_cells_among_others():
    np.savetxt(file := io.StringIO(), np.c_[NM, INDEX, EPS], header="nm n eps")
    assert_is_the_metal(read(file.getvalue()))
    mixed = read("nm;eps\n500;2,25\n600;3,5i\n700;-1,5+0,5i\n800;4\n")
    assert mixed.permittivity([500, 600, 700]) == pytest.approx([2.25, 3.5j, -1.5 + 0.5j])
    assert_is_the_metal(read(table(["nm", "n", "eps"], NM, N, EPS)))


@pytest.mark.parametrize(
    ("names", "columns"),
    [
        (["Re(n)-1", "Im(n)"], [N - 1, K]),
        (["Re(m-1)", "Im(m-1)"], [N - 1, K]),
        (["n - 1", "k"], [N - 1, K]),
        (["1-n", "k"], [1 - N, K]),
        (["eps_1-1", "eps_2"], [EPS.real - 1, EPS.imag]),
        (["eps-1"], [EPS - 1]),
        (["Re(eps-1)", "Im(eps)", "n-1", "k"], [EPS.real - 1, EPS.imag, N - 1, K]),
    ],
)
def test_columns_less_one(names, columns):
    for separator in " ,":
        text = table(["wave(um)", *names], NM / 1e3, *columns, separator=separator)
        assert_is_the_metal(read("3 = number of wavelengths\n0.1 = radius(micron)\n" + text))


def test_naming_a_column_keeps_the_one_that_its_header_takes_off():
    assert_is_the_metal(read(table(["nm", "Re(n)-1", "k"], NM, N - 1, K), **NK))


@pytest.mark.parametrize("count", ["3", "3 7.87", "  3   3", "3 rows", "3,2"])
@pytest.mark.parametrize("separator", [" ", ","])
def test_a_line_of_counts(count, separator):
    rows, header = table([], NM, N, K, separator=separator), separator.join(["nm", "n", "k"])
    assert_is_the_metal(read(f"# iron\n{count}\n{rows}", **NK))
    assert_is_the_metal(read(f"{count}\n{header}\n{rows}"))
    assert_is_the_metal(read(f"# {header}\n{count}\n{rows}"))


@pytest.mark.parametrize("separator", [" ", "\t", ","])
@pytest.mark.parametrize("gap", ["", "nan", "NA", "-"])
@pytest.mark.parametrize("beyond", [[1300], [300, 400], [1300, 1400, 1500, 1600, 1700]])
def test_k_that_ends_before_n(separator, gap, beyond):
    rows = sorted([*zip(NM, N, K, strict=True), *((nm, 0.5, gap) for nm in beyond)])
    for order in (rows, rows[::-1]):
        columns = list(zip(*order, strict=True))
        assert_is_the_metal(read(table(["nm", "n", "k"], *columns, separator=separator)))
        assert_is_the_metal(read(table([], *columns, separator=separator), **NK))


def test_k_ends_among_thousands():
    assert_is_the_metal(read("nm;n;k\n500;.9;1.8\n625;.25;3.25\n1,250;.35;8.2\n1,300;.4;\n"))


def test_a_table_beside_a_longer_one():
    for end in ("", ",,", ",nan,nan"):
        text = table(["nm", "n", "eV", "k"], NM, N, EV, K, separator=",") + f"1300,0.4{end}\n"
        assert_is_the_metal(read(text))


@pytest.mark.parametrize(
    ("names", "unit"),
    [
        (["wavelength", "energy"], "nm"),
        (["wavelength", "energy"], "eV"),
        (["lambda", "E"], "nm"),
        (["lambda", "E"], "eV"),
        (["wavelength (nm)", "E"], "nm"),
        (["wavelength", "energy (eV)"], "eV"),
        (["wavelength", "energy (eV)"], "nm"),
        (["wavelength", "energy (eV)"], None),
    ],
)
def test_a_second_axis(names, unit):
    length, energy = names
    for order in ([length, "n", "k", energy], [energy, length, "n", "k"]):
        columns = map({length: NM, energy: EV, "n": N, "k": K}.get, order)
        assert_is_the_metal(read(table(order, *columns, separator=","), unit=unit))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("nm n k\n500 1 2\n600 1 nan\n700 1 2\n", "line 3"),
        ("nm,n,k\n500,1,\n600,1,\n", "column 3 is empty"),
        ("nm n k\n4 7.87\n500 1 2\n600 1 2\n", "announces 4 rows, but 2 follow"),
        ("nm n k\n500 1+1i 2\n600 1+1i 2\n", "complex number"),
        ("nm n eps\n500 1+1i 7+7i\n600 1+1i 7+7i\n", "disagree"),
        ("nm,n\n900,1.5\n1.000,1.5\n", "line 3: '1.000' may have a thousands separator"),
        ("nm n-1 k-1\n500 1 2\n600 1 2\n", "columns="),
        ("nm n\n" + "1.5 " * 60_000, "line 2 is longer than"),
    ],
    ids=lambda text: text[:20],
)
def test_doubtful_tables_are_refused(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


FRAME = pd.DataFrame({"wavelength (nm)": NM, "n": N, "k": K})
IN_UM = {"wavelength": ("wavelength", NM / 1e3, {"units": "um"})}
TABLES = {
    "frame": (FRAME, {}),
    "shuffled": (FRAME.iloc[[2, 0, 1]].assign(note="a, b"), {}),
    "indexed": (FRAME.set_index("wavelength (nm)"), {}),
    "indexed, with columns": (FRAME.set_index("wavelength (nm)"), NK),
    "nameless": (pd.DataFrame(FRAME.values), NK),
    "nameless index": (pd.DataFrame({"n": N, "k": K}, index=NM), {"unit": "nm"}),
    "float32": (FRAME.astype("float32"), {}),
    "k ends": (pd.concat([FRAME, pd.DataFrame({"wavelength (nm)": [1300], "n": [1]})]), {}),
    "complex": (pd.DataFrame({"E (eV)": EV, "eps": EPS}), {}),
    "series": (pd.Series(INDEX, pd.Index(NM, name="wavelength"), name="n"), {}),
    "nameless series": (pd.Series(EPS, EV), {"unit": "eV", "columns": ["wavelength", "eps"]}),
    "array": (xr.DataArray(EPS, IN_UM, "wavelength", "permittivity", {"units": "um"}), {}),
    "array with its unit": (xr.DataArray(INDEX, IN_UM, "wavelength", "index"), {"unit": "um"}),
    "energies": (ss.energy(EV).copy(data=INDEX).rename("n"), {}),
    "dataset": (xr.Dataset({"wl": ("i", NM * unyt.nm), "n": ("i", N), "k": ("i", K)}), {}),
}


@pytest.mark.parametrize("kind", TABLES)
def test_tables_in_memory(kind):
    given, options = TABLES[kind]
    assert_is_the_metal(pickle.loads(pickle.dumps(ss.material(given, **options))))


def test_row_numbers_are_not_taken_for_an_axis():
    some = FRAME.iloc[1:]
    for given, options in (
        (some.iloc[:, :2], NK),
        (some.set_axis(["a", "n", "k"], axis=1), {"unit": "nm"}),
    ):
        with pytest.raises(ValueError, match="columns="):
            ss.material(given, **options)


def test_a_materials_own_values_are_a_table():
    gold, axis = ss.material("gold"), ss.energy([1.5, 2, 2.5])
    for values in (gold.index(axis), gold.permittivity(axis)):
        np.testing.assert_allclose(ss.material(values).index(axis), gold.index(axis), rtol=1e-14)


def test_open_files(tmp_path):
    FRAME.to_csv(path := tmp_path / "film.csv")
    for mode in ("r", "rb"):
        with path.open(mode) as file:
            material = ss.material(file)
        assert_is_the_metal(material)
        assert material.name == "film.csv"


def test_values_along_a_spectrum_are_matched_with_the_call_and_not_crossed():
    nm = xr.DataArray(NM, dims="wavelength")
    for name, axis, call in (
        ("wavelength", NM, nm),
        ("λ (µm)", NM / 1e3, nm),
        ("eV", EV, ss.energy(EV)),
    ):
        swept = ss.index(pd.Series(INDEX, pd.Index(axis, name=name)))
        _, eps = resolve("sphere", swept, call)
        assert (eps.dims, eps.values.tolist()) == (call.dims, EPS.tolist())
        with pytest.raises(ValueError, match="wavelengths of their own"):
            resolve("sphere", swept, call + 1)
    with pytest.raises(ValueError, match="wavelengths of their own"):
        resolve("sphere", ss.index(ss.material("gold").index(ss.energy(EV))), nm)
    assert resolve("sphere", ss.index(pd.Series(N, pd.Index(K, name="x"))), nm)[1].dims == (
        "sphere",
    )


@pytest.mark.parametrize(
    "data",
    [
        "type: formula 5\n    wavelength_range: 0.4 0.8\n    coefficients: 2 -1 1",
        "type: tabulated n\n    data: |\n      0.4 1.6\n      0.587562 1.412438\n      0.8 1.2",
    ],
)
@pytest.mark.parametrize("names", [("SPECS", "_is_"), ("CONDITIONS", "_")])
def test_data_that_refers_to_air(data, names):
    def glass(absolute, vacuum):
        flags = f"  n{names[1]}absolute: {absolute}\n  wavelength{names[1]}vacuum: {vacuum}\n"
        return read(f"DATA:\n  - {data}\n{names[0]}:\n{flags}")

    # The helium d line is at 587.562 nm in standard air, and at 587.725 nm in vacuum.
    in_air, in_vacuum, n = 587.562, 587.725, 1.412438
    absolute = n * in_vacuum / in_air
    assert glass(True, True).index(in_air) == pytest.approx(n, abs=1e-12)
    assert glass(True, False).index(in_vacuum) == pytest.approx(n, abs=1e-6)
    assert glass(False, True).index(in_air) == pytest.approx(absolute, abs=1e-6)
    assert glass(False, False).index(in_vacuum) == pytest.approx(absolute, abs=1e-6)
    assert glass(False, False).wavelength_range[0] == pytest.approx(400.113, abs=1e-3)
    assert "standard air" in glass(False, False).reference
