"""What is saved comes back, follows CF, and opens without sphstudy."""

import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import sphstudy as ss
from sphstudy._files import opening
from sphstudy._files.values import from_pairs

GRID = np.arange(6.0).reshape(3, 2)
ODD_ATTRIBUTES = {
    "none": None,
    "flag": True,
    "epsilon": -6.5 + 0.67j,
    "list": [1, 2],
    "one": [1.5],
    "empty": [],
    "nested": {"a": (1, "b"), 2: [None, np.inf]},
    "matrix": np.eye(2),
    "row": np.arange(3),
    "huge": 10**30,
    "bytes": b"\xff\0",
    "text": "Γ/Γ₀ costs $5\nand more",
    "blank": "",
    "nul": "a\0b",
    "long": "x" * 100_000,
    "with space/slash": 1,
    7: "seven",
    "_FillValue": 1.0,
    "missing_value": 2.0,
    "scale_factor": 10.0,
    "coordinates": "nowhere",
    "NAME": "taken by HDF5",
    "sphstudy_restore": "{",
}


def over(values, **coords):
    return xr.Dataset({"v": ("x", np.arange(len(values)) / 2)}, {"x": values, **coords})


def on_grid(**variables):
    data = {name: (("a", "b"), values) for name, values in variables.items()}
    return xr.Dataset(data, {"a": [1.0, 2.0, 3.0], "b": ["left", "right"]})


def awkward_complex():
    values = GRID + 1j
    values[0] = complex(np.nan, 1), complex(-0.0, np.inf)
    return values


CASES = {
    "complex": on_grid(z=awkward_complex(), single=(GRID + 2j).astype("c8")),
    "transposed": on_grid(z=(GRID + 1j * GRID**2), r=GRID).transpose(),
    "integers": on_grid(
        large=GRID.astype("i8") + 2**62, small=GRID.astype("u1") + 250, flag=GRID > 2
    ),
    "floats": on_grid(half=GRID.astype("f2"), swapped=GRID.astype(">f8"), fill=GRID + 9.96921e36),
    "text": on_grid(t=np.array([["", "é"], ["金", "a b "], ["x", "longer"]]), s=GRID.astype("S")),
    "scalar": xr.Dataset({"r": 1.5, "z": 2j, "t": "é"}, {"model": "mie", "e": 1 + 2j, "n": 3}),
    "falling": over([3, 2, 1]),
    "unsorted": over([3.0, 1.0, 2.0]),
    "repeated": over([1, 1, 2]),
    "nan": over([1.0, np.nan]),
    "infinite": over([1.0, np.inf]),
    "bool": over([True, False]),
    "labels": over(["gold", "Au/Johnson", "", "Øl 金", "gold"]),
    "mixed": over(np.array(["parallel", 45, None, "45"], object)),
    "numbers as objects": over(np.array([1, 2], object)),
    "permittivities": over([-6.5 + 0.67j, 2.0], x_real=("x", [5, 6])),
    "zipped": over([0, 1], r=("x", [9.0, 3.0]), e=("x", [1j, 2j]), m=("x", ["a", "bb"])),
    "two-dimensional": on_grid(v=GRID).assign_coords(
        p=(("a", "b"), -GRID), q=(("b", "a"), GRID.T + 1j)
    ),
    "unlabelled": xr.Dataset({"v": (("p", "q"), GRID)}),
    "stacked": on_grid(v=GRID).stack(point=["a", "b"]),
    "bins": over([1, 2, 3, 4]).groupby_bins("x", [0, 2, 4]).mean(),
    "durations": over(pd.to_timedelta([1, 2], "s")),
    "empty": over(np.zeros(0)),
    "coordinates only": xr.Dataset(coords={"x": [2, 1, 3], "label": "a"}),
    "nothing": xr.Dataset(),
    "names": xr.Dataset({"Γ/Γ0": ("λ (nm)", [1, 2]), 3: 1.0, "_a": 2, "a": 3}, {"λ (nm)": [4, 5]}),
    "like names": xr.Dataset(
        {"v": (("a-b", "a b"), GRID), "w": (("a b", "a_b", "a-b"), GRID.T[:, None])},
        {"a b": [2.0, np.nan], "n" * 250: ("a-b", [1j, 2j, 3j])},
    ),
    "our names": xr.Dataset(
        {"v": (("complex", "string4"), GRID + 1j)}, {"complex": [1, 2, 3], "x_index": "abcd"}
    ),
    "attributes": xr.Dataset({"v": ("x", [1.0, 2.0], ODD_ATTRIBUTES)}, attrs={"flag": None}),
}
DATES = over(pd.to_datetime(["2020-01-01", "2021-02-03"]))


def assert_came_back(loaded, saved):
    loaded = loaded.compute()
    xr.testing.assert_identical(loaded.drop_attrs(deep=False), saved.drop_attrs(deep=False))
    np.testing.assert_equal({name: loaded.attrs[name] for name in saved.attrs}, saved.attrs)
    for name, variable in saved.variables.items():
        assert loaded[name].dtype == variable.dtype
        if variable.dtype.kind in "fc":  # Bit for bit, which includes NaN's other part and −0.
            assert loaded[name].values.tobytes() == variable.values.tobytes()


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("case", [*CASES, "dates"])
def test_load_returns_what_was_saved(tmp_path, case, lazy):
    dataset = CASES.get(case, DATES)
    before = dataset.copy(deep=True)
    ss.save(dataset.chunk(2) if lazy else dataset, tmp_path / "a.nc")
    with ss.load(tmp_path / "a.nc") as loaded:
        assert_came_back(loaded, before)
        ss.save(loaded, tmp_path / "b.nc")
    with ss.load(tmp_path / "b.nc") as again:
        assert_came_back(again, before)
        assert len(again.attrs["history"].splitlines()) == 2
    xr.testing.assert_identical(
        *(
            xr.load_dataset(tmp_path / "a.nc", engine=engine, decode_timedelta=False)
            for engine in ("netcdf4", "h5netcdf")
        )
    )
    xr.testing.assert_identical(dataset, before)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.nc", "b.nc"]


def check_cf(*paths):
    checker = Path(sys.executable).with_name("compliance-checker")
    done = subprocess.run([checker, "-t", "cf:1.11", *paths], capture_output=True, text=True)
    assert done.stdout.count("Compliance Checker Report") == len(paths), done.stderr
    assert "exception" not in done.stderr
    # It takes a list of labels, whose second dimension is their length, for multi-dimensional.
    labels = {
        f"* {name} shares the same name as one of its dimensions"
        for path in paths
        for name, variable in xr.load_dataset(path, decode_cf=False).variables.items()
        if variable.dtype == "S1" and variable.dims[:-1] == (name,)
    }
    assert {line for line in done.stdout.splitlines() if line.startswith("*")} <= labels


def test_awkward_results_follow_cf(tmp_path):
    for number, dataset in enumerate(CASES.values()):
        ss.save(dataset, tmp_path / f"case{number}.nc")
    check_cf(*sorted(tmp_path.iterdir()))


def solver_results():
    """One of each kind of coordinate that the solvers make."""
    point = xr.DataArray([0.5, 3.0], dims="sample")
    return {
        "decay_rate": ss.decay_rate(
            wavelength=[633, 500, 700],
            radius=25,
            distance=[0.5, 3],
            sphere="gold",
            medium="water",
            model="quasistatic",
        ),
        "swept": ss.self_field(
            radius=25, distance=point, sphere=ss.permittivity([-6.5 + 0.67j, 2.25]), orientation=30
        ),
        "emission": ss.emission(
            wavelength=600,
            radius=10,
            distance=2,
            sphere=["gold", "Ag/Johnson"],
            medium="water",
            model="quasistatic",
        ),
        "scalar": ss.self_field(
            radius=25, distance=1, sphere=ss.permittivity(-2 + 1j), orientation="parallel"
        ),
    }


def test_solver_results_come_back_and_follow_cf(tmp_path):
    for name, result in solver_results().items():
        ss.save(result, tmp_path / f"{name}.nc")
        with ss.load(tmp_path / f"{name}.nc") as loaded:
            assert all(variable.chunks is not None for variable in loaded.values())
            own = loaded if name == "emission" else loaded[result.name]
            xr.testing.assert_identical(own.drop_attrs(deep=False), result.drop_attrs(deep=False))
    check_cf(*sorted(tmp_path.iterdir()))


def test_provenance(tmp_path):
    rate = solver_results()["decay_rate"]
    ss.save(rate, tmp_path / "a.nc")
    with ss.load(tmp_path / "a.nc") as loaded:
        attrs = loaded.attrs
        ss.save(loaded.assign_coords(medium="oil").assign_attrs(title="Mine"), tmp_path / "b.nc")
    assert attrs["sphstudy_format"] == 1
    assert attrs["sphstudy_version"] == ss.__version__
    assert f"numpy {np.__version__}" in attrs["sphstudy_packages"]
    assert (attrs["sphstudy_sphere"], attrs["sphstudy_medium"]) == ("gold", "water")
    assert (attrs["sphstudy_model"], attrs["sphstudy_rtol"]) == ("quasistatic", "1e-12")
    assert ss.material("gold").reference in attrs["references"]
    with ss.load(tmp_path / "b.nc") as changed:
        assert (changed.attrs["sphstudy_medium"], changed.attrs["title"]) == ("oil", "Mine")


def test_plain_xarray_selects_by_label_and_never_by_position(tmp_path):
    ss.save(CASES["complex"], tmp_path / "a.nc")
    with xr.open_dataset(tmp_path / "a.nc") as plain:
        assert plain.z.dims == ("a", "b", "complex")
        assert plain.z.sel(a=3, b="right").values.tolist() == [5, 1]
        assert plain.z.sel(a=3, b="right", complex="imag") == 1
    ss.save(CASES["unsorted"], tmp_path / "b.nc")
    with xr.open_dataset(tmp_path / "b.nc") as plain:
        assert plain.v.dims == ("x_index",)
        assert plain.swap_dims(x_index="x").v.sel(x=1) == 0.5


def test_labels_are_not_cut_by_the_file_that_they_came_from(tmp_path):
    ss.save(over(["Au"]), tmp_path / "a.nc")
    with ss.load(tmp_path / "a.nc") as ours, xr.open_dataset(tmp_path / "a.nc") as plain:
        for first in (ours, plain):
            joined = xr.concat([first, over(["aluminium"])], "x")
            ss.save(joined, tmp_path / "b.nc", overwrite=True)
            with ss.load(tmp_path / "b.nc") as loaded:
                assert loaded.x.values.tolist() == ["Au", "aluminium"]


def test_arrays_without_a_usable_name(tmp_path):
    grid = CASES["transposed"]
    ss.save(grid.r.rename(None), tmp_path / "a.nc")
    ss.save(grid.a**2, tmp_path / "b.nc")
    with ss.load(tmp_path / "a.nc") as unnamed, ss.load(tmp_path / "b.nc") as squares:
        xr.testing.assert_equal(unnamed.result, grid.r)
        assert squares.a_values.values.tolist() == [1, 4, 9]


def test_a_lazy_search_for_labels(tmp_path):
    values = on_grid(v=np.array([[0, 1], [np.nan, np.nan], [1, 0]])).v.chunk(a=1)
    ss.save(values.idxmax("b"), tmp_path / "a.nc")
    with ss.load(tmp_path / "a.nc") as loaded:
        assert loaded.b.values.tolist() == ["right", "", "left"]


@settings(max_examples=25)
@given(st.data())
def test_any_array_in_any_blocks(tmp_path_factory, data):
    dtype = data.draw(st.sampled_from(["f8", "f4", "c16", "i8", "u2", "?", "U3"]))
    elements = st.text("aé金 ", max_size=3) if dtype == "U3" else None
    shape = data.draw(arrays.array_shapes(min_dims=0, max_dims=3, max_side=4))
    array = xr.DataArray(data.draw(arrays.arrays(dtype, shape, elements=elements)), name="v")
    chunks = {dim: data.draw(st.integers(1, 4)) for dim in array.dims}
    path = tmp_path_factory.mktemp("any") / "a.nc"
    ss.save(array.chunk(chunks).T, path)
    with ss.load(path) as loaded:
        assert_came_back(loaded, array.T.to_dataset())


def test_narrow_blocks_make_a_tiled_file(tmp_path):
    values = np.random.default_rng(0).random((301, 101, 2)).view(complex)[..., 0]
    array = xr.DataArray(values, dims=["a", "b"], name="v")
    ss.save(array.chunk(a=300, b=10), tmp_path / "a.nc")
    assert (tmp_path / "a.nc").stat().st_size < 1.2 * values.nbytes
    with netCDF4.Dataset(tmp_path / "a.nc") as file:
        assert file["v"].chunking() == [151, 10, 2]
    with ss.load(tmp_path / "a.nc") as loaded:
        xr.testing.assert_equal(loaded.v, array)
        xr.testing.assert_equal(loaded.v[::-7, 3], array[::-7, 3])
        xr.testing.assert_equal(loaded.v[[5, 2], [9, 0]], array[[5, 2], [9, 0]])


def test_a_slice_reads_only_itself(tmp_path, monkeypatch):
    ss.save(CASES["complex"], tmp_path / "a.nc")
    read = []
    monkeypatch.setattr(opening, "from_pairs", lambda p: read.append(p.shape) or from_pairs(p))
    with ss.load(tmp_path / "a.nc") as loaded:
        assert loaded.z[2].values.tolist() == [4 + 1j, 5 + 1j]
    assert read == [(2, 2)]


def test_a_replaced_file_never_lends_its_values_to_an_earlier_load(tmp_path):
    ss.save(on_grid(v=GRID), tmp_path / "a.nc")
    with ss.load(tmp_path / "a.nc") as earlier:
        ss.save(-earlier, tmp_path / "a.nc", overwrite=True)
        np.testing.assert_array_equal(earlier.v, GRID)
    with pytest.raises(OSError, match="changed since it was loaded"):
        earlier.v.compute()
    with ss.load(tmp_path / "a.nc") as later:
        np.testing.assert_array_equal(later.v, -GRID)


def test_files_that_cannot_be_loaded(tmp_path):
    path = tmp_path / "a.nc"
    with pytest.raises(FileNotFoundError, match="no file"):
        ss.load(path)
    ss.save(on_grid(v=GRID), path)
    whole = path.read_bytes()
    with netCDF4.Dataset(path, "a") as file:
        file["v"].sphstudy_restore = '{"name": {"pickle": "00"}}'
    with pytest.raises(ValueError, match="damaged"):
        ss.load(path)
    with netCDF4.Dataset(path, "a") as file:
        file.sphstudy_format = 2
    with pytest.raises(ValueError, match=r"format version 2.*Upgrade"):
        ss.load(path)
    for length in (0, 5, 100, len(whole) // 2, len(whole) - 1):
        path.write_bytes(whole[:length])
        with pytest.raises(ValueError, match="truncated"):
            ss.load(path)
    path.write_text("wavelength,n,k\n")
    with pytest.raises(ValueError, match="not a NetCDF file"):
        ss.load(path)
    for kind in ("NETCDF4", "NETCDF3_64BIT"):
        on_grid(v=GRID).to_netcdf(tmp_path / kind, format=kind)
        with pytest.raises(ValueError, match="not written by sphstudy"):
            ss.load(tmp_path / kind)
