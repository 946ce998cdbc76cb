"""--sel, --isel and --var."""

import numpy as np
import pytest
import xarray as xr

from sphstudy._cli._select import select

RESULT = xr.Dataset(
    {"rate": (("radius", "medium", "sample", "sphere"), np.zeros((4, 3, 5, 2))), "other": 1.0},
    {
        "radius": ("radius", [50, 10, np.nan, 25], {"units": "nm"}),
        "medium": ["n=1.33", "a,b", "water"],
        "distance": ("sample", [0.1, 0.2, 0.1 + 0.2, 0.4, 0.2]),
        "sphere": [-2 + 0.1j, -6.5 + 0.67j],
        "wavelength": 632.8,
        "model": "mie",
        "height": (("sample", "sphere"), np.zeros((5, 2))),
    },
)


@pytest.mark.parametrize(
    ("text", "kept", "said"),
    [
        ("radius=25", 25, []),
        ("radius=25nm", 25, []),
        ("radius=20", 25, ["Nearest to 20: radius = 25 nm"]),
        ("radius=51", 50, ["Nearest to 51: radius = 50 nm"]),
        ("radius=25,10,25", [25, 10], []),
        ("radius=20:", [50, 25], []),
        ("radius=30:5", [10, 25], []),
        ("medium=n=1.33", "n=1.33", []),
        ("medium=a,b", "a,b", []),
        ("medium=water, n=1.33", ["water", "n=1.33"], []),
        ("distance=0.2", [0.2, 0.2], []),
        ("distance=0.25:0.3", 0.1 + 0.2, []),
        ("sphere=-6.5+0.67i", -6.5 + 0.67j, []),
        ("sphere=-6+0.5j", -6.5 + 0.67j, ["Nearest to -6+0.5j: sphere = -6.5+0.67i"]),
        ("wavelength=633", 632.8, ["Nearest to 633: wavelength = 632.8"]),
        ("model=mie", "mie", []),
    ],
)
def test_by_value(text, kept, said):
    notes = []
    chosen = select(RESULT, [], [text], [], notes.append)
    assert chosen[text.split("=")[0]].values.tolist() == kept
    assert notes == said


@pytest.mark.parametrize(
    ("labels", "text", "kept"),
    [
        ([10, np.inf, -np.inf], "inf", 1),
        ([10, np.inf, -np.inf], "-inf,10", [2, 0]),
        ([10, np.inf, -np.inf], "5:inf", [0, 1]),
        ([10, np.inf, -np.inf], "inf:", 1),
        ([10, np.nan], "nan", 1),
        ([1j, -np.inf], "-inf", 1),
        ([2**62, 2**62 + 1], str(2**62 + 1), 1),
        (np.array([3, 9], "u1"), "4", 0),
        (np.array(["parallel", 54.7356], object), "54.7356", 1),
    ],
)
def test_every_label_that_info_prints_selects(labels, text, kept):
    result = xr.Dataset({"position": ("a", range(len(labels)))}, {"a": labels})
    assert select(result, [], [f"a={text}"], [], print).position.values.tolist() == kept


@pytest.mark.parametrize(("text", "kept"), [("-1", 0.2), ("3,0", [0.4, 0.1]), ("1::2", [0.2, 0.4])])
def test_by_position(text, kept):
    chosen = select(RESULT, ["rate"], [], [f"sample={text}"], print)
    assert chosen["distance"].values.tolist() == kept
    assert list(chosen) == ["rate"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("radius", "NAME=VALUE"),
        ("raduis=25", "Did you mean 'radius'"),
        ("radius=60", "out of range; the file has 50, 10, nan, 25 nm"),
        ("radius=25e-9", "out of range"),
        ("radius=inf", "out of range"),
        ("distance=nan", "out of range"),
        ("distance=nan:1", "holds no point"),
        ("radius=0.025um", "finite number in nm"),
        ("radius=", "finite number"),
        ("radius=11:12", "holds no point"),
        ("medium=watr", "Did you mean 'water'"),
        ("sphere=-2+9j", "out of range"),
        ("sphere=1:2", "no order"),
        ("wavelength=640", "out of range"),
        ("model=quasistatic", "the file has mie"),
        ("height=0", "--isel"),
    ],
)
def test_bad_values(text, message):
    with pytest.raises(ValueError, match=message):
        select(RESULT, [], [text], [], print)


@pytest.mark.parametrize("text", ["5", "1.5", "", "3:1", "::0", "1:2:3:4"])
def test_bad_positions(text):
    with pytest.raises(ValueError, match="from 0 to 4"):
        select(RESULT, [], [], [f"sample={text}"], print)


def test_positions_outlast_a_selection():
    bare = xr.Dataset({"v": ("run", np.zeros(9))})
    assert select(bare, [], ["run=7:"], ["run=5:"], print)["run"].values.tolist() == [7, 8]


def test_bad_variable():
    with pytest.raises(ValueError, match="only: rate, other"):
        select(RESULT, ["rates"], [], [], print)
