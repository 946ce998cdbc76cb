"""Control characters in a result stay text, in pictures and on a terminal."""

from xml.dom import minidom

import numpy as np
import pytest
import xarray as xr
from click.testing import CliRunner

import sphstudy as ss
from sphstudy._cli import main

ODD = "\x1b[31m\0\x08\t\x7f\udcfc\uffff<&--$"


@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize("view", [[], ["--x", f"kind{ODD}"], ["--y", f"kind{ODD}"]])
def test_control_characters_are_spelled_out(tmp_path, view):
    labels = {"x": range(20), f"kind{ODD}": [ODD, "plain"], "held": [ODD, *"abcd"]}
    array = xr.DataArray(np.ones((20, 2, 5)), labels, name=ODD, attrs={"units": ODD})
    array = array.assign_coords(fixed=ODD).expand_dims(more=[ODD, *"abcd"])
    ss.save(array, result := str(tmp_path / "a.nc"))
    picture = tmp_path / "a.svg"
    drawn = CliRunner().invoke(main, ["plot", result, "-o", str(picture), *view], color=True)
    refused = CliRunner().invoke(main, ["export", result, "--sel", "held=z"], color=True)
    assert (drawn.exit_code, refused.exit_code) == (0, 1), drawn.output
    assert minidom.parse(str(picture)).documentElement.tagName == "svg"
    for text in (picture.read_text(encoding="utf-8"), drawn.output, refused.output):
        assert r"\x1b[31m\x00" in text and "\x1b" not in text
