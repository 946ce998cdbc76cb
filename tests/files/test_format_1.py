"""format_1.nc was written by sphstudy 0.1.0, and holds the study that made it.

Every later release must read it. Never write it again: a new format gets a file of its own.
"""

import json
from pathlib import Path

import numpy as np
import xarray as xr

import sphstudy as ss

FILE = Path(__file__).with_name("format_1.nc")
RATES = np.array(
    [
        [
            [5.8367654282711708e4, 2.8595608208585621e4],
            [2.8593734775823845e2, 1.2639895814210601e2],
        ],
        [
            [5.6593575394264061e5, 2.7728205379002163e5],
            [2.7080860780785783e3, 1.1978513221600197e3],
        ],
        [
            [3.2374235830421498e4, 1.5862175161190542e4],
            [1.5639607911636620e2, 6.9559895416909441e1],
        ],
    ]
)
FIELDS = [
    [2.0674263320240454e4 + 6.735923353872238e2j, 5.7971244599475012e3],
    [1.6553091900367615e1 + 6.120409901265419e-1j, 4.2638719082937548],
]
GRID = ("wavelength", "distance", "orientation")
EXPECTED = xr.Dataset(
    {
        "decay_rate": (GRID, RATES),
        "self_field": (("sample", "epsilon"), FIELDS),
        "Γ > 1000": (GRID, RATES > 1000),
        "count": np.int64(2**62 + 1),
    },
    {
        "wavelength": [633.0, 500.0, 700.0],
        "distance": [0.5, 3.0],
        "orientation": ["perpendicular", "parallel"],
        "epsilon": [-6.5 + 0.67j, 2.25],
        "mixed": np.array(["parallel", 45], object),
        "size": ("sample", [25.0, 10.0]),
        "gap": ("sample", [0.5, 2.0]),
        "name": ("sample", ["Øl", "金"]),
        "radius": 25.0,
        "sphere": "gold",
        "medium": "water",
        "model": "quasistatic",
        "method": "auto",
    },
)


def test_format_1_is_read_whole():
    with ss.load(FILE) as loaded:
        loaded.load()
    xr.testing.assert_equal(loaded, EXPECTED)
    assert all(loaded[name].dtype == v.dtype for name, v in EXPECTED.variables.items())
    assert loaded.decay_rate.attrs == {"long_name": "decay rate Γ/Γ₀", "units": "1", "rtol": 1e-12}
    assert loaded.epsilon.attrs == {"long_name": "sphere relative permittivity", "units": "1"}
    assert loaded["count"].attrs == {"none": None, "z": 1 + 2j, "pair": (1, "é")}
    assert loaded["Γ > 1000"].attrs == {}
    assert (loaded.attrs["sphstudy_format"], loaded.attrs["sphstudy_version"]) == (1, "0.1.0")
    assert json.loads(loaded.attrs["sphstudy_settings"]) == {"radius": 25}
    assert "def study(radius=25):" in loaded.attrs["sphstudy_study_source"]
    assert "Etchegoin" in loaded.attrs["references"]


def test_what_is_written_today_has_the_layout_of_format_1(tmp_path):
    with ss.load(FILE) as loaded:
        ss.save(loaded, tmp_path / "a.nc")
    with (
        xr.open_dataset(FILE, decode_cf=False) as old,
        xr.open_dataset(tmp_path / "a.nc", decode_cf=False) as new,
    ):
        xr.testing.assert_equal(new, old)
        for name, variable in old.variables.items():
            assert new[name].dtype == variable.dtype
            assert new[name].attrs.keys() == variable.attrs.keys()
