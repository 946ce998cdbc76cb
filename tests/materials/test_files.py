"""Users' files. The samples all hold one invented metal, each in the manner of another program."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sphstudy as ss

SAMPLES = sorted((Path(__file__).parent / "samples").iterdir())
OPTIONS = {
    "no_header.txt": {"unit": "nm", "columns": ["wavelength", "eps1", "eps2"]},
    "two_metals.txt": {"columns": ["wavelength", None, None, "eps1", "eps2"]},
}
NM, INDEX = np.array([500, 625, 1250]), np.array([0.9 + 1.8j, 0.25 + 3.25j, 0.35 + 8.2j])
EPS = INDEX**2
ROWS = "500,0.9,1.8\n625,0.25,3.25\n1250,0.35,8.2\n"
TABLE = "wavelength (nm),n,k\n" + ROWS


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    def read(content, name="data.txt", **options):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return ss.material(folder / name, **options)

    return read


def assert_is_the_metal(material):
    assert material.wavelength_range[0] <= 500.000001
    count = 2 if material.name == "sopra.nk" else 3
    np.testing.assert_allclose(material.index(NM[:count]), INDEX[:count], rtol=1e-9)


def table(header, *columns, separator=","):
    rows = (separator.join(f"{x:.12g}" for x in row) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows])


def decimal_commas(text):
    return re.sub(r"(?<=[0-9 ])\.(?=[0-9])", ",", text.replace(",", ";"))


SAVED_AS = {
    "as it is": str.encode,
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252") + b"\x1a",
    "old Mac": lambda text: text.replace("\n", "\r").encode("mac_roman"),
    "DOS": lambda text: text.encode("cp850"),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "garbled": lambda text: text.encode().decode("cp1252").encode(),
    "capitals": str.upper,
    "decimal commas": lambda text: decimal_commas(text.replace("&amp;", "and")),
    "Fortran": lambda text: re.sub(r"(?<=[0-9])[eE](?=[-+0-9])", "D", text),
    "empty rows": lambda text: text.replace("\n", "\n\n"),
}


@pytest.mark.parametrize("how", SAVED_AS)
def test_samples_however_they_are_saved(read, how):
    for sample in SAMPLES:
        content = SAVED_AS[how](sample.read_text(encoding="utf-8"))
        assert_is_the_metal(read(content, sample.name, **OPTIONS.get(sample.name, {})))


AXES = {
    **dict.fromkeys(
        [
            "Wavelength(nm)",
            "wavelength_nm",
            "WavelengthNm",
            "λ [nm]",
            "lambda/nm",
            "nm",
            "WL in nm",
        ],
        NM,
    ),
    **dict.fromkeys(["Wellenlänge (nm)", "Vacuum wavelength (nm)", "Wavelength, nm"], NM),
    **dict.fromkeys(["wl (um)", "Wavelength, µm", "microns", r"$\lambda$ ($\mu$m)"], NM / 1e3),
    **dict.fromkeys(["Lambda (Å)", "wavelength (A)", "Angstroms"], NM * 10),
    **dict.fromkeys(["wavelength (m)", "lambda_m"], NM / 1e9),
    **dict.fromkeys(["Photon energy (eV)", "E [eV]", "eV", "ħω (eV)"], 1239.841984332 / NM),
    **dict.fromkeys(["Wavenumber (cm-1)", "wavenumber [1/cm]", "ν (cm⁻¹)", "cm^-1"], 1e7 / NM),
    "Energy (meV)": 1239841.984332 / NM,
    "f (THz)": 299792.458 / NM,
    "omega (rad/s)": 2 * np.pi * 299792458e9 / NM,
}


@pytest.mark.parametrize("separator", [",", ";", "\t", " ", "   ", " | "])
def test_spellings_of_the_axis(read, separator):
    for name, axis in AXES.items():
        header = separator.join([name, "n", "k"])
        assert_is_the_metal(read(table(header, axis, INDEX.real, INDEX.imag, separator=separator)))


VALUES = [
    *(
        (names, INDEX)
        for names in (
            ("N", "K"),
            ("Re(n)", "Im(n)"),
            ("n_real", "n_imag"),
            ("n'", "n''"),
            ("Refractive index", "Extinction coefficient"),
            ("Refractive index (n)", "Extinction coefficient (k)"),
            ("Index of refraction", "kappa"),
            ("Re(index)", "Im(index)"),
            ("n_Au", "k_Au"),
            ("nr", "ni"),
            ("n (real)", "k (imag)"),
            ("n (a.u.)", "k (a.u.)"),
        )
    ),
    *(
        (names, EPS)
        for names in (
            ("e1", "e2"),
            ("ε₁", "ε₂"),
            ("ε′", "ε″"),
            ("eps_r", "eps_i"),
            ("Re(eps)", "Im(eps)"),
            ("epsilon_real", "epsilon_imag"),
            ("Real permittivity", "Imaginary permittivity"),
            ("<e1>", "<e2>"),
            ("Au(e1)", "Au(e2)"),
        )
    ),
    (("n", "-k"), INDEX.conj()),
    (("-eps1", "eps2"), -EPS.conj()),
]


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_spellings_of_the_values_in_any_order(read, separator):
    for (real, imag), values in VALUES:
        named = [("Wavelength (nm)", NM), (real, values.real), (imag, values.imag)]
        for order in (named, named[::-1], named[1:] + named[:1]):
            header = separator.join(name for name, _ in order)
            assert_is_the_metal(read(table(header, *(x for _, x in order), separator=separator)))


BLANK_ROWS, TAB_ROWS = ROWS.replace(",", " "), ROWS.replace(",", "\t")
LAYOUTS = {
    "titles with numbers": "Film 7,2024,300\nPoints,3\n\n" + TABLE + "Source: run 7\n",
    "units row": "Wavelength,n,k\n[nm],1,1\n" + ROWS,
    "units row among blanks": "# wavelength n k\n# (nm)\n" + BLANK_ROWS,
    "unit in a comment": "# The wavelength is in nm.\nwavelength,n,k\n" + ROWS,
    "numbered columns": "# Column 1: wavelength (nm)\n# Column 2: n\n# Column 3: k\n" + BLANK_ROWS,
    "list of columns": "# Columns: wavelength (nm), n and k\n" + BLANK_ROWS,
    "Woollam": "An invented metal\nnm\nNK\n" + TAB_ROWS,
    "Woollam table": "Opt. Const. of B-Spline vs. nm\nWavelength\tn\tk\n" + TAB_ROWS,
    "DDSCAT without names": "Wavelength in nm\n1 2 3 0 0 = columns for wave, Re(n)\nwave\n" + ROWS,
    "comments": "// x\nnm n k\n500 .9 1.8 # a\n! 1 2 3\n625 .25 3.25 % 4\n1250 .35 8.2\n",
    "pandas": ",nm,n,k\n0,500,0.9,1.8\n1,625,0.25,3.25\n2,1250,0.35,8.2\n",
    "R": '"nm" "n" "k"\n"1" 500 0.9 1.8\n"2" 625 0.25 3.25\n"3" 1250 0.35 8.2\n',
    "empty first column": ";;;\n;nm;n;k\n;500;0,9;1,8\n;625;0,25;3,25\n;1250;0,35;8,2\n",
    "extra columns": "Sample,nm,T (K),n,n err,k,note\nfilm a,500,300,0.9,.1,1.8,\n"
    "film a,625,300,0.25,,3.25,run 2\nfilm a,1250,301,0.35,.1,8.2,\n",
    "text column and trailing tab": "Wavelength (nm)\tn\tk\tSample\t\n"
    + TAB_ROWS.replace("\n", "\tfilm 2\t\n"),
    "aligned with tabs": "nm\t\tn\t\tk\n500\t\t0.9\t\t1.8\n625\t\t0.25\t3.25\n1250\t0.35\t8.2\n",
    "Markdown": "| nm | n | k |\n|---|---|---|\n" + re.sub("(?m)^(?=.)|,|(?<=.)$", " | ", ROWS),
    "quoted decimal commas": 'nm,n,k\n500,"0,9","1,8"\n625,"0,25","3,25"\n1250,"0,35","8,2"\n',
    "rows as single cells": re.sub("(?m)^(.+)$", r'"\1"', TABLE),
    "line break in a name": '"Wavelength\n(nm)",n,k\n' + ROWS,
    "thousands": "nm\tn\tk\n" + TAB_ROWS.replace("1250", "1,250"),
    "German thousands": "nm;n;k\n500;0,9;1,8\n625;0,250;3,250\n1.250;0,35;8,2\n",
    "exponents": "nm n k\n5.0D+02 9.d-1 1.8\n625 2.5*^-1 3.25\n1.25E3 +.35 82e−1\n",
    "unsorted and repeated": "nm,n,k\n1250,.35,8.2\n625,.24,3.2\n500,.9,1.8\n625,.26,3.3\n",
    "header on each page": "nm,n,k\n500,0.9,1.8\n\fnm,n,k\n625,0.25,3.25\n1250,0.35,8.2\n",
    "side by side": "nm,n,nm,k\n500,.9,500,1.8\n625,.25,625,3.25\n1250,.35,1250,8.2\n1300,.4,,\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout):
    material = read(LAYOUTS[layout])
    assert_is_the_metal(material)
    assert material.wavelength_range == (500, 1250)


def test_fortran_drops_the_letter_of_a_long_exponent(read):
    assert read("nm n k\n500 1.5 0.25-101\n600 1.5 0\n").index(500).imag == 0.25e-101


@pytest.mark.parametrize("page", ["cp1253", "cp932", "gbk", "cp949"])
def test_greek_letters_in_legacy_code_pages(read, page):
    assert_is_the_metal(read(table("λ (μm),ε1,ε2", NM / 1e3, EPS.real, EPS.imag).encode(page)))


@pytest.mark.parametrize(
    ("header", "advice"),
    [
        ("", "columns=.*unit='nm'"),
        ("wavelength,n,k", "unit='nm'"),
        ("wl,n,k", "unit='nm'"),
        ("energy,n,k", "unit='eV'"),
        ("omega (THz),n,k", "unit="),
        ("wavelength (?m),n,k", "unit="),
        ("# film thickness in nm\nwavelength,n,k", "unit="),
        ("wavelength,n,k\n# 50 nm", "unit="),
        ("# energy in eV\nwavelength,n,k", "unit="),
        ("# converted from wavelength in um\nwavelength,n,k", "unit="),
        ("# laser wavelength (um): 1.064\nwavelength,n,k", "unit="),
        ("wavelength (nm),n,k\num,,", "unit="),
        ("depth (nm),n,k", "columns="),
        ("nm,real,imag", "columns="),
        ("nm,n,eps2", "columns="),
        ("nm,n,n", "more than one data set"),
        ("nm,n,absorption", "whether 'absorption' is k"),
        ("nm,n,k (x10^-3)", "columns="),
        ("nm,n,k (1/cm)", "columns="),
        ("nm,n,e", "whether 'e' is k"),
        ("nm,n,sample k", "columns="),
        ("wavelength,n,k\nnm,,x10^-3", "columns="),
        ("nm,n-1,k", "only k|columns="),
    ],
)
def test_nothing_is_guessed(read, header, advice):
    with pytest.raises(ValueError, match=advice):
        read(f"{header}\n{ROWS}")
    assert_is_the_metal(read(f"{header}\n{ROWS}", unit="nm", columns=["wavelength", "n", "k"]))


def test_website_names_mean_micrometres_only_if_the_numbers_do(read):
    assert read("wl,n\n0.4,1.5\n0.8,1.4\n").index(800) == 1.4
    for content in ("wl,n\n400,1.5\n800,1.4\n", "wl,n\n4e-7,1.5\n8e-7,1.4\n"):
        with pytest.raises(ValueError, match="unit="):
            read(content)


def test_a_stated_unit_holds_for_both_stacked_tables(read):
    material = read("# wavelength in nm\nwl,n\n10,0.9\n20,0.8\n\nwl,k\n10,0.1\n20,0.2\n")
    assert material.index(20) == 0.8 + 0.2j


def test_the_columns_that_a_message_offers_work():
    path = SAMPLES[0].with_name("two_metals.txt")
    with pytest.raises(ValueError, match="more than one data set") as refusal:
        ss.material(path)
    offered = re.search(r"columns=(\[[^]]*\]) for 'Xb", str(refusal.value))[1]
    assert_is_the_metal(ss.material(path, columns=ast.literal_eval(offered)))


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize("line", [2, 4, 6])
def test_a_damaged_row_is_reported_with_its_line(read, separator, line):
    for row in (
        "7OO,0.2,4",
        "700,0.2.1,4",
        "700,,4",
        "700,0.2",
        "700",
        "700,0,2,4",
        "700,nan,4",
        "#N/A,0.2,4",
        "700,0.2,#DIV/0!",
        "700,*****,4",
        "700,0.2,1.#INF",
        "700,abc,def",
        "700,1e999,4",
        "0,0.2,4",
        "700,-0.2,4",
    ):
        lines = f"{TABLE}1300,0.4,9".split("\n")
        lines.insert(line - 1, row)
        with pytest.raises(ValueError, match=f"line {line}:"):
            read("\n".join(lines).replace(",", separator))


def yaml(*blocks):
    return "DATA:\n" + "".join(f"  - {block}\n".replace("; ", "\n    ") for block in blocks)


FORMULA = "type: formula 5; wavelength_range: 0.4 0.8; coefficients: 1.5 0.01 -2"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("nm,n,k\n", "no table of numbers"),
        (b"PK\x03\x04abc", "workbook"),
        (bytes(range(256)) + bytes(64) + b"x", "binary"),
        (TABLE + "paused\n1300,0.4,9\n", "line 5: 'paused'"),
        (TABLE + "\nnm,n,k\n", "cut short"),
        ("nm\tn\tk\n500\t0,9\t1.8\n600\t0.8\t2.1\n", "line 2 and line .* decimal mark"),
        ("nm\tn\tk\n500\t1,250\t1.8\n600\t0.8\t2.1\n", "line 2: .* thousands"),
        ("nm,n,k\n500,0,9,1,8\n600,0,8,2,1\n", "both the separator and the decimal mark"),
        ("nm,n_o,k_o,n_e,k_e\n500,1.5,0,1.6,0\n", "more than one data set"),
        ("nm,n_x,k_x,n_z,k_z\n500,1.5,0,1.6,0\n", "more than one data set"),
        ("nm,n_low,k_low,n_a,k_a\n500,1.5,0,1.6,0\n", "another data set"),
        ("nm,k\n500,1\n600,2\n", "only k"),
        (TABLE + TABLE.replace("0.9", "1.9"), "both give n"),
        (TABLE + "# silver\n500,0.05,3\n625,0.06,4\n1250,0.1,9\n", "several data sets"),
        ("nm,n\n400,1.5\n500,1.5\n600,1.5\n410,2.5\n510,2.5\n610,2.5\n", "several data sets"),
        ("nm,n,k,e1,e2\n500,1,2,7,7\n600,1,2,7,7\n", "disagree"),
        ("nm,eV,n\n500,5,1.5\n600,6,1.5\n", "columns 1 and 2 .* disagree"),
        ("nm,n,k\n500,1,-2\n600,1,-3\n", "n − ik.*'-k'"),
        ("1 1 2 3\n1.5 0\n1.5 0\n1.5 0\n", "4 rows, but 3 follow"),
        ("1 1 2 2\n1.5 0\n1.x 0\n1.5 0\n", "line 3"),
        ("7 1 2 1\n1.5 0\n1.5 0\n", "unit code is 7"),
        ("POINTS*2*\nDATA1*1*500*1.5*0*\n", "2 POINTS, but has 1"),
        ("DATA1*1*500*1.5*0*\nDAT?1*2*600*1.5*0*\n", "line 2"),
        (yaml("type: tabulated nk; data: |;   0.5 1 2;   0.6 1"), "line 5"),
        (yaml("type: tabulated n2; data: 0.5 1e-20"), "'tabulated n2' is not"),
        (yaml("type: formula 1; coefficients: 0 1 0.1"), "wavelength_range"),
        (yaml(FORMULA, FORMULA), "n a second time"),
        (yaml(FORMULA, "type: tabulated k; data: |;   1 0;   2 0"), "no wavelength at which both"),
        (yaml("type: !!python/name:os.getcwd"), "only plain data"),
        (yaml("type: " + "[" * 100), "nested too deeply"),
        (yaml("type: 'open"), "not valid YAML"),
    ],
)
def test_unusable_files_are_refused_with_the_reason(read, content, message):
    with pytest.raises(ValueError, match=f"^Cannot read the material .*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"unit": "um"}, ValueError, "header gives the unit nm"),
        ({"unit": "furlong"}, ValueError, "Use one of nm, um"),
        ({"unit": 1e-9}, TypeError, "unit must be text"),
        ({"columns": "wavelength n k"}, TypeError, "must be a list"),
        ({"columns": ["wavelenght", "n", "k"]}, ValueError, "Did you mean 'wavelength'"),
        ({"columns": ["wavelength", "n", "eps2"]}, ValueError, "either 'n' and 'k'"),
        ({"columns": ["wavelength", "n"]}, ValueError, "3 columns, but columns= lists 2"),
    ],
)
def test_bad_options_are_refused(read, options, error, message):
    with pytest.raises(error, match=message):
        read(TABLE, **options)


def test_a_format_with_its_own_unit_takes_no_other(read):
    with pytest.raises(ValueError, match="format fixes"):
        read(yaml(FORMULA), unit="nm")


def test_a_large_file_is_refused_unread(tmp_path):
    with (path := tmp_path / "large.csv").open("wb") as file:
        file.truncate(50_000_001)
    with pytest.raises(ValueError, match="limit is 50 MB"):
        ss.material(path)


def test_the_other_sign_convention_and_gain(read):
    content = table("nm,n,k", NM, INDEX.real, -INDEX.imag)
    assert_is_the_metal(read(content, columns=["wavelength", "n", "-k"]))
    assert read(content, allow_gain=True).index(500) == 0.9 - 1.8j
    noisy = read("nm,n,k\n400,1.5,0.1\n500,1.5,0\n600,1.5,-0.001\n")
    assert noisy.index(450) == 1.5 + 0.05j
    with pytest.raises(ValueError, match=r"at 550 nm.*allow_gain"):
        noisy.index(550)


def test_permittivity_is_interpolated_as_it_is_where_its_root_would_jump(read):
    material = read("nm,e1,e2\n500,-4,0.3\n600,-4,-0.1\n")
    assert material.permittivity(550) == pytest.approx(-4 + 0.1j)
    assert "interpolation of eps1 and eps2" in material.reference


def test_a_formula_with_a_table_of_k(read):
    material = read(yaml(FORMULA, "type: tabulated k; data: |;   0.3 0.4;   0.7 0"))
    assert material.wavelength_range == (400, 700)
    assert material.index(500) == pytest.approx(1.54 + 0.2j)


def test_the_reference_identifies_the_file():
    reference = ss.material(SAMPLES[0].with_name("table.yml")).reference
    expected = "An invented metal, 5 µm thick & smooth; file 'table.yml', SHA-256 [0-9a-f]{64}; "
    assert re.match(expected, reference)


PIECES = [
    *(bytes([byte]) for byte in b"\n\r\t ,;.-+*#%\"':[]|e09\0\xb5\xff"),
    b"",
    b"nan",
    b"1e400",
]
EDITS = st.tuples(st.integers(0, 999), st.integers(0, 12), st.sampled_from(PIECES) | st.binary())


@settings(max_examples=300)
@given(sample=st.sampled_from(SAMPLES), edits=st.lists(EDITS, min_size=1, max_size=4))
def test_any_bytes_give_a_material_or_our_own_error(read, sample, edits):
    content = sample.read_bytes()
    for at, length, piece in edits:
        at %= len(content) + 1
        content = content[:at] + piece + content[at + length :]
    try:
        material = read(content, sample.name, allow_gain=True, **OPTIONS.get(sample.name, {}))
    except ValueError as error:
        assert str(error).startswith("Cannot read the material ")
    else:
        assert np.isfinite(material.permittivity(np.linspace(*material.wavelength_range))).all()
