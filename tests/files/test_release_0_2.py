"""release_0_2.nc was written by sphstudy 0.2.0, and holds the study that made it.

Every later release must read it. Never write it again.
"""

import json
from pathlib import Path

import numpy as np
import xarray as xr
from click.testing import CliRunner

import sphstudy as ss
from sphstudy._cli import main

FILE = Path(__file__).with_name("release_0_2.nc")
RATES = [
    [104.49459344528145, 1064.1117874615572, 274.587563336041],
    [468.0615783704511, 4913.0176191309865, 1245.7203299739867],
]
EXPECTED = xr.Dataset(
    {
        "decay_rate": (("energy", "distance"), RATES),
        "wave": ("k", [1 + 0.5j, 2 + 0.5j, 4 + 0.5j]),
        "words": ("k", ["é", "金", "a b"]),
        "k > 1": ("k", [False, True, True]),
    },
    {
        "energy": [2.0, 2.25],
        "distance": [3.0, 1.0, 2.0],
        "k": [1.0, 2.0, 4.0],
        "radius": 20.0,
        "orientation": "parallel",
        "sphere": "gold",
        "shell": "silica",
        "thickness": 1.0,
        "medium": "vacuum",
        "model": "quasistatic",
        "method": "auto",
    },
)


def test_it_is_read_whole():
    with ss.load(FILE) as loaded:
        loaded.load()
    xr.testing.assert_equal(loaded.drop_vars("wavelength"), EXPECTED)
    np.testing.assert_allclose(loaded.wavelength * loaded.energy, 1239.841984332, rtol=1e-12)
    assert all(loaded[name].dtype == v.dtype for name, v in EXPECTED.variables.items())
    assert loaded.decay_rate.attrs == {"long_name": "decay rate Γ/Γ₀", "units": "1", "rtol": 1e-12}
    assert loaded.energy.attrs == {"long_name": "photon energy", "units": "eV"}
    assert loaded.words.attrs == {"note": "für 5 µm"}
    assert (loaded.attrs["sphstudy_format"], loaded.attrs["sphstudy_version"]) == (1, "0.2.0")
    assert json.loads(loaded.attrs["sphstudy_settings"]) == {"radius": 20}
    assert "Γ near a coated sphere" in loaded.attrs["sphstudy_study_source"]
    assert "0.21–3.71 μm" in loaded.attrs["references"]


def test_its_checksums_hold():
    assert "Verified" in CliRunner().invoke(main, ["info", "--verify", str(FILE)]).output
