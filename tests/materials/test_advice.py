"""Tables that do not name their columns, or have other things above them than a header."""

import ast
import io
import re

import numpy as np
import pytest

import sphstudy as ss

NM = np.array([400, 450, 520, 600, 700, 850])
INDEX = np.array([2.7 + 0.4j, 2.62 + 0.21j, 2.5 + 0.09j, 2.44 + 0.05j, 2.41 + 0.02j, 2.4 + 0.01j])
COLUMNS = {
    "nm": NM,
    "um": NM / 1000,
    "eV": np.round(1239.842 / NM, 2),
    "1/cm": 1e7 / NM,
    "THz": 299792.458 / NM,
    "2π/µm": 2000 * np.pi / NM,
    "n": INDEX.real,
    "k": INDEX.imag,
    "-k": -INDEX.imag,
    "n-ik": INDEX.conj(),
    "eps1": (INDEX**2).real,
    "eps2": (INDEX**2).imag,
    "δ": 1 - INDEX.real,
    "α": 4e7 * np.pi * INDEX.imag / NM,
    "T": np.full(6, 4.2),
    "from0": np.arange(6),
    "from1": np.arange(1.0, 7),
    "gaps": np.array([1, 2, 3, 5, 6, 7]),
    "down": np.arange(6, 0, -1),
}


def rows(names, separator=" "):
    columns = [COLUMNS[name] for name in names.split()]
    return "".join(separator.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def read(text, **options):
    return ss.material(io.StringIO(text), **options)


def refusal(text, **options):
    with pytest.raises(ValueError, match="Cannot read") as caught:
        read(text, **options)
    return str(caught.value)


def offers(text, **options):
    found = re.findall(r"columns=(\[.*?\])", refusal(text, **options))
    return [ast.literal_eval(one) for one in found]


def assert_is_the_film(material):
    assert material.wavelength_range == pytest.approx((400, 850))
    np.testing.assert_allclose(material.index(NM), INDEX, rtol=1e-9)


@pytest.mark.parametrize(
    ("names", "unit"),
    [
        *((f"{counter} um n k", "um") for counter in ("from0", "from1", "gaps", "down")),
        ("nm from1 n k", "nm"),
        ("1/cm um n k", "um"),
        ("1/cm um n k", "1/cm"),
        ("eV nm n k", "nm"),
        ("nm eV n k", "nm"),
        ("nm um n k", "nm"),
        ("um 2π/µm n k", "um"),
        ("from1 eV THz um n k", "THz"),
        ("nm n nm k", "nm"),
        ("nm α n k", "nm"),
        ("T um n k", "um"),
        ("um T n k", "um"),
        ("nm eps1 eps2 n k", "nm"),
        ("nm n k eps1 eps2", "nm"),
        ("nm n -k", "nm"),
        ("from1 nm n-ik", "nm"),
    ],
)
def test_the_first_offer_reads_the_table(names, unit):
    text = rows(names)
    assert_is_the_film(read(text, unit=unit, columns=offers(text, unit=unit)[0]))


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (rows("from1 um n"), [None, "wavelength", "n"]),
        (rows("nm eV n"), ["wavelength", None, "n"]),
        (rows("nm n eV"), ["wavelength", "n", None]),
        ("no x? n k\n" + rows("from1 um n k"), [None, "wavelength", "n", "k"]),
        ("1 nan 2 1\n2 0.5 2 1\n3 0.6 3 1\n4 0.8 2 2", [None, "wavelength", "n", "k"]),
        ("1 1.5 0\n2 1.6 0\n3 1.7 0", ["wavelength", "n", "k"]),
        ("400 1.5 0.04\n500 1.6 0.05\n600 1.4 0.06", ["wavelength", "n", "k"]),
        ("400 -4 0.2\n401 -4.1 0.2\n402 -4.2 0.3", ["wavelength", "eps1", "eps2"]),
        (
            "".join(f"{i} {9 + i / 7} 2 {i % 3}\n" for i in range(2500)),
            [None, "wavelength", "n", "k"],
        ),
    ],
    ids=range(9),
)
def test_offers_without_a_unit(text, first):
    assert offers(text)[0] == first


@pytest.mark.parametrize(
    "text",
    [
        rows("nm n α"),
        rows("n k nm"),
        "500 2.5- 3.5\n600 9.0- 1.5",
        "500 2e-5 1e-6\n600 3e-5 2e-6",
        "nm k_a k_b\n" + rows("nm n k"),
    ],
    ids=["absorption", "axis last", "unreadable ε1", "δ and β", "only k"],
)
def test_nothing_is_offered_that_makes_no_sense(text):
    assert offers(text, unit="nm") == []
    assert "Say what each column holds with columns=" in refusal(text, unit="nm")


def test_a_column_too_large_for_k_is_not_offered_as_k():
    assert offers("nm n alpha\n" + rows("nm n α")) == [["wavelength", "n", None]]


def test_an_offer_shows_the_first_row():
    message = refusal("# film\n" + rows("from1 um n -k"), unit="um")
    assert "line 2" in message
    assert "columns=[None, 'wavelength', 'n', '-k'] (0.4 um, n = 2.7, k = 0.4)" in message


@pytest.mark.parametrize("separator", [" ", "\t", ","])
@pytest.mark.parametrize(
    "formula",
    [
        "n = (1-delta) + (i*beta)",
        "n = 1 - delta",
        "N = n + ik",
        "eps = eps1 + eps2",
        "k = alpha lambda",
        "E = n k",
        "eps1 = n^2 - k^2",
        "n=2.5, k=0, fit",
    ],
)
def test_a_formula_is_no_header(formula, separator):
    body = rows("nm n k", separator)
    assert "has no header" in refusal(f"# {formula}\n{body}")
    assert_is_the_film(read(f"# {formula}\n# lambda/nm 1-delta beta\n# ====\n{body}"))
    assert_is_the_film(read(f"# nm n k\n# {formula}\n{body}"))


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("nm,Delta,Beta", "nm δ k"),
        ("nm,1 − δ,β", "nm n k"),
        ("nm,delta,beta,n,k", "nm T T n k"),
        ("nm,n x=0.3,k x=0.3", "nm n k"),
        ("lambda = nm,n,k", "nm n k"),
        ("nm,n,k", "from0 nm n k"),
    ],
)
def test_other_headers(header, names):
    assert_is_the_film(read(f"{header}\n{rows(names, ',')}"))


@pytest.mark.parametrize(
    "constants",
    [
        "6.0E+28 1.0E-13 1.5E+06",
        "1.37e16 1e14 9",
        "6e28 2 0.5",
        "1e-13 6e28",
        "0 0 0",
        "6e28 1 2 3e6",
    ],
)
def test_a_first_line_of_constants_is_passed_over(constants):
    text = f"{constants}\n{rows('nm n k')}"
    assert_is_the_film(read(text, unit="nm", columns=offers(text, unit="nm")[0]))
    assert_is_the_film(read(f"nm n k\n{text}"))


def test_a_first_row_is_not_taken_for_constants():
    assert read(f"nm n k\n1e9 2.4 0\n{rows('nm n k')}").wavelength_range == (400, 1e9)
    assert "line 2" in refusal(f"nm n k\n-350 2.8 0.5\n{rows('nm n k')}")
