"""Advice in an error works when it is followed. Where it can be, it is taken from the message."""

import io
import re
import shlex

import numpy as np
import pandas as pd
import pytest
import unyt
import xarray as xr
from click.testing import CliRunner

import sphstudy as ss
from sphstudy._cli.materials import command
from sphstudy._materials import resolve, transparent
from sphstudy._units import in_units

WAVELENGTH = xr.DataArray([500.0, 600.0], dims="wavelength")


def refusal(function, *arguments, **options):
    with pytest.raises((TypeError, ValueError)) as caught:
        function(*arguments, **options)
    return str(caught.value)


def calls(message, **names):
    """The value of each call of ours that a message spells out in full."""
    found = re.findall(r"ss\.\w+\((?:[^()]|\([^()]*\))*\)", message)
    values = [eval(call, {"ss": ss, **names}) for call in found if "..." not in call]
    assert values
    return values


def read(text, **options):
    return ss.material(io.StringIO(text), **options)


def test_the_perfect_conductor_serves_both_models():
    (conductor,) = calls(refusal(ss.permittivity, -np.inf))
    point = {"wavelength": 600, "distance": 10, "orientation": "perpendicular", "sphere": conductor}
    small = ss.emission(**point, radius=10, model="quasistatic")
    assert small.radiative == pytest.approx((1 + 2 / 2**3) ** 2, rel=1e-6)
    large = ss.decay_rate(**point, radius=[200, 1500], model="mie").values
    assert large[0] == pytest.approx(4.03, abs=0.02)
    assert 1.9 < large[1] < 2.5  # A flat mirror gives 2.


@pytest.mark.parametrize(
    "value", [1.5, 2 + 1j, "1.5", [1.3, 1.4], list(np.linspace(1, 2, 9)), np.sqrt, ["gold", 1.3]]
)
def test_a_bare_number_can_be_wrapped_as_shown(value):
    message = refusal(resolve, "sphere", value, WAVELENGTH).partition(" To interpolate")[0]
    for material in calls(message, values=value, function=value):
        assert np.isfinite(resolve("sphere", material, WAVELENGTH)[1]).all()


def test_an_absorbing_medium_can_be_made_transparent():
    def real(medium):
        return transparent("medium", *resolve("medium", medium, WAVELENGTH)).values

    for medium in calls(refusal(real, "silicon"), m=ss.material("silicon")):
        assert real(medium).flat[0] == pytest.approx(4.294**2, rel=1e-3)


@pytest.mark.parametrize(("value", "nm"), [(0.6, 600), (6e-7, 600), ([1.5, 2.5], [826.56, 495.94])])
def test_a_wavelength_in_another_unit(value, nm):
    gold = ss.material("gold")
    message = refusal(gold.index, value)
    factor = re.search(r"multiply by (\S+?)(?:\.$|;)", message)
    mended = (
        calls(message, values=value)[0]
        if "eV" in message and np.ndim(value)
        else value * float(factor[1])
    )
    np.testing.assert_allclose(gold.index(mended), gold.index(nm), rtol=1e-4)


def test_a_plasma_frequency_in_another_unit():
    per_rad, per_cm = map(
        float, re.findall(r"by ([0-9.]+e-[0-9]+)", refusal(ss.drude, 1.37e16, 0.1))
    )
    assert [1.3673e16 * per_rad, 72590 * per_cm] == pytest.approx([9, 9], rel=1e-4)


@pytest.mark.parametrize(
    "name",
    [
        "glod",
        "platnum",
        "Au/Jonson",
        "Pt",
        "titanium dioxide",
        "gold johnson",
        "BK7",
        "carbon",
    ],
)
def test_suggested_names_load_and_suggested_searches_find_them(name):
    message = refusal(ss.material, name)
    names = re.findall(r"'([^']+)'", message)[1:]
    assert [ss.material(one).name for one in names] == names != []
    if search := re.search(r"`sphstudy materials ((?!WORD)[^`]+)`", message):
        listed = CliRunner().invoke(command, shlex.split(search[1])).output
        assert all(one in listed for one in names)


@pytest.mark.parametrize(
    ("text", "options", "choice"),
    [
        ("500 1.5 0.1\n600 1.5 0.1", {"unit": "nm"}, 0),
        ("500 2.24 0.3\n600 2.24 0.3", {"unit": "nm"}, 1),
        ("500 1.5+0.1i\n600 1.5+0.1i", {"unit": "nm"}, 0),
        ("500 2.24+0.3i\n600 2.24+0.3i", {"unit": "nm"}, 1),
        ("nm,value\n500,2.24+0.3i\n600,2.24+0.3i", {}, 1),
        ("nm,n-1,k\n500,0.5,0.1\n600,0.5,0.1", {}, 0),
        ("nm,Re(n)-1,loss\n500,0.5,0.1\n600,0.5,0.1", {}, 0),
        ("nm,Re(n)-1,eps2,a\n500,0.5,0.1,7\n600,0.5,0.1,7", {}, 0),
        ("depth,Re(n)-1,-k\n500,0.5,-0.1\n600,0.5,-0.1", {"unit": "nm"}, 0),
        ("nm,n_a,n_b\n500,2+1i,1.5+0.1i\n600,2+1i,1.5+0.1i", {}, 1),
        ("nm,n_a,k_a,um,n_b,k_b\n500,2,1,.5,1.5,.1\n600,2,1,.6,1.5,.1", {}, 1),
        ("nm,n_a,k_a,other\n500,1.5,0.1,7\n600,1.5,0.1,7", {}, 0),
        ("um,n,k\n500,1.5,0.1\n600,1.5,0.1", {"unit": "nm"}, 0),
        ("um,eV,n,k\n500,2.48,1.5,0.1\n600,2.07,1.5,0.1", {"unit": "nm"}, 0),
        ("um,n,k,note,T\n500,1.5,0.1,a,7\n600,1.5,0.1,b,7", {"unit": "nm"}, 0),
    ],
)
def test_offered_columns(text, options, choice):
    offered = re.findall(r"columns=(\[.*?\])", refusal(read, text, **options))
    material = read(text, **options, columns=eval(offered[choice]))
    assert material.index(550) == pytest.approx(1.5 + 0.1j)


@pytest.mark.parametrize(
    ("rows", "item", "columns", "index"),
    [
        ("k\n500 1.5 -0.1\n600 1.5 -0.1", "-k", ["n", "-k"], 1.5 + 0.1j),
        ("\n500 1.5-0.1i\n600 1.5-0.1i", "index*", ["index*"], 1.5 + 0.1j),
        ("k\n500 -3 4\n600 -3 4", "eps1", ["eps1", "eps2"], 1 + 2j),
        ("\n500 -3+4i\n600 -3+4i", "eps", ["eps"], 1 + 2j),
    ],
)
def test_offered_names_of_columns(rows, item, columns, index):
    assert repr(item) in refusal(read, f"nm n {rows}")
    assert read(f"nm n {rows}", columns=["wavelength", *columns]).index(550) == pytest.approx(index)


def test_every_offered_unit_is_taken():
    text = "wavelength n\n2 1.5\n3 1.5"
    offered = re.findall(r"unit='(.*?)'", refusal(read, text))
    listed = refusal(read, text, unit="furlong").partition("one of ")[2].rstrip(".").split(", ")
    assert len({read(text, unit=unit).wavelength_range for unit in offered + listed}) == len(listed)


@pytest.mark.parametrize(
    "text",
    [
        "nm,n,k\n500,1.5,0\n550,1.5\n600,1.5,0",
        "nm;n;k\n500;1,5;0\n550;x;0\n600;1,5;0",
        "nm n k\n500 1.5 0\npaused\n600 1.5 0",
        "nm n k\n7 7.87\n500 1.5 0\n600 1.5 0",
        "nm n\n2 7.87\n500 1.5\n600 1.5",
        "DATA1*1*500*1.5*0*\nDATA1*2*x*\nDATA1*3*600*1.5*0*",
        "DATA:\n  - type: tabulated n\n    data: |\n      0.5 1.5\n      0.55\n      0.6 1.5",
    ],
)
def test_a_line_can_be_deleted_as_told(text):
    line = int(re.search(r"line (\d+).*delete", refusal(read, text))[1])
    lines = text.split("\n")
    del lines[line - 1]
    material = read("\n".join(lines))
    assert (material.wavelength_range, material.index(550)) == ((500, 600), 1.5)


def test_a_row_that_looks_like_a_count_can_be_kept():
    text = "um n\n2 1.4\n0.5 1.5\n0.6 1.5"
    assert "write 2 as 2e0" in refusal(read, text)
    assert read(text.replace("2 ", "2e0 ")).index(2000) == 1.4


def test_values_on_other_wavelengths_can_be_interpolated():
    series = pd.Series([2.0, 4.0], pd.Index([400, 800], name="wavelength"))
    for values in (series, series.to_xarray(), series.rename_axis("nm")):
        message = refusal(resolve, "sphere", ss.index(values), WAVELENGTH)
        assert calls(message, values=values)[0].index(600) == 3


def test_tables_in_memory_can_be_mended_as_told():
    def mended(table):
        return eval(
            "table"
            + re.search(r"\.\w+\(.*\)", refusal(ss.material, table))[0].replace("...", given)
        )

    given = "[500, 600]"
    assert ss.material(mended(xr.DataArray([2, 2], dims="wavelength", name="n"))).index(550) == 2
    given = "T=0"
    two = xr.DataArray(np.full((2, 2), 2), {"T": [0, 1], "wavelength": [500, 600]}, name="n")
    assert ss.material(mended(two)).index(550) == 2
    (file := io.StringIO()).write("nm n\n500 2\n600 2")
    assert ".seek(0)" in refusal(ss.material, file)
    file.seek(0)
    assert ss.material(file).index(550) == 2
    small = pd.Series([2, 2], pd.Index([0.5, 0.6], name="wavelength"), name="n")
    assert "unit='um'" in refusal(ss.material, small)
    assert ss.material(small, unit="um").index(550) == 2
    frame = pd.DataFrame({"nm": [500, 600], "n": [2, 2]})
    assert "ss.material(" in refusal(ss.index, frame)
    assert "ss.material(" in refusal(resolve, "sphere", frame, WAVELENGTH)


@pytest.mark.parametrize("unit", ["nm", "degree", "ns", "m/s", "m**2/s", "eV", "1/cm"])
def test_the_unit_that_a_refusal_names_is_taken(unit):
    named = re.search(r"Give it in (\S+),", refusal(in_units, "x", 2 * unyt.kg, unit))[1]
    assert in_units("x", unyt.unyt_quantity(2, named), unit) == 2


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (resolve, ("sphere", "gold", None)),
        (resolve, ("sphere", [ss.index([1, 2])], None)),
        (ss.material, (1.5,)),
    ],
)
def test_examples_in_messages_are_materials(function, arguments):
    for material in calls(refusal(function, *arguments), n=1.5):
        assert material.is_constant
