"""The picture that `sphstudy plot` chooses."""

import dask.array as da
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from sphstudy._cli._figure import draw

WAVELENGTH = np.linspace(400, 900, 30)


def grid(**coords):
    """A result that is the product of its numeric coordinates."""
    data = xr.DataArray(np.ones([len(values) for values in coords.values()]), coords)
    for name in coords:
        data = data * data[name] if data[name].dtype.kind in "if" else data
    return data.rename("rate")


def panels(data, **options):
    notes = []
    result = data.to_dataset() if isinstance(data, xr.DataArray) else data
    return draw(result, notes.append, **options).axes, notes


def test_one_value_is_printed():
    (ax,), notes = panels(xr.DataArray([[1.5 - 2j]], name="field"))
    assert (ax.texts[0].get_text(), notes) == ("field\n1.5-2i", [])


def test_few_cases_are_lines():
    (ax,), notes = panels(grid(radius=[1, 2, 3], wavelength=WAVELENGTH, orientation=["a", "b"]))
    assert (len(ax.lines), ax.get_xlabel(), notes) == (6, "wavelength", [])


def test_two_long_dimensions_are_a_map_of_the_slice_that_is_named():
    distance = np.geomspace(20, 0.1, 15)
    data = grid(wavelength=WAVELENGTH, radius=[5, 1, 4, 2, 3], distance=distance, model=["a", "b"])
    axes, notes = panels(data)
    assert [ax.get_title() for ax in axes] == ["model = a", "model = b"]
    assert notes == ["Showing radius = 3 (one of 5). Choose another with --sel."]
    assert axes[0].figure.get_suptitle() == "radius = 3"
    assert (axes[0].get_xscale(), axes[0].get_yscale()) == ("linear", "log")
    expected = 3 * np.outer(distance[::-1], WAVELENGTH)
    np.testing.assert_allclose(axes[0].collections[0].get_array(), expected)


def test_axes_can_be_chosen():
    (ax,), _ = panels(grid(wavelength=WAVELENGTH, radius=[1, 2]), x="radius", y="wavelength")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("radius", "wavelength")


def test_a_panel_for_each_variable_and_complex_part():
    rate = grid(wavelength=WAVELENGTH)
    axes, notes = panels(xr.Dataset({"a": rate, "b": rate * (1 + 2j), "note": "text"}))
    assert [ax.get_ylabel() for ax in axes] == ["a", "Re b", "Im b"]
    np.testing.assert_allclose(axes[2].lines[0].get_ydata(), 2 * WAVELENGTH)
    assert notes == ["Not drawn: note. Choose variables with --var."]


def test_points_in_space_are_a_field_map_through_the_source():
    line = np.linspace(-40, 40, 9)
    data = grid(x=line, y=np.linspace(-10, 70, 9), z=line, component=list("xyz"))
    (ax,), notes = panels(data.assign_coords(radius=25, distance=5, source="charge"))
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.patches[0].radius) == ("x [nm]", "z [nm]", 25)
    assert notes[0].startswith("Showing y = 0 ")


def test_field_maps_of_one_variable_share_their_colours():
    line = np.linspace(1, 40, 9)
    data = grid(x=line, z=line, wavelength=[1, 100]).assign_coords(y=0, radius=25)
    first, second = (ax.collections[-1].norm for ax in panels(data)[0])
    assert (first.vmin, first.vmax) == (second.vmin, second.vmax) == (1, 160_000)


def test_the_emitters_places_over_a_substrate_alone_are_a_field_map():
    line = np.linspace(-40, 40, 9)
    data = grid(emitter_x=line, emitter_z=line).assign_coords(emitter_y=0, substrate="gold")
    (ax,), _ = panels(data)
    assert (ax.get_ylabel(), ax.get_ylim()) == ("emitter's z [nm]", (40, -40))


def test_a_far_field_is_a_polar_pattern_or_the_focal_plane_of_each_transparent_side():
    power = grid(theta=np.linspace(0, 180, 19), phi=np.arange(0, 360, 30))
    far = xr.Dataset({"power": power, "amplitude": 1j * power}, {"index_above": 1.0})
    axes, notes = panels(far.assign_coords(index_below=1.5))
    assert [ax.get_title() for ax in axes] == ["collected above", "collected below"]
    assert notes == ["Not drawn: amplitude. Choose variables with --var."]
    assert len(panels(far.assign_coords(index_below=np.nan))[0]) == 1
    assert [ax.name for ax in panels(far.sel(phi=[0, 180]))[0]] == ["polar"]
    assert panels(far[["amplitude"]].sel(phi=30) ** 9, show="abs")[0][0].get_yscale() == "linear"
    assert panels(far.sel(phi=0), x="theta")[0][0].get_xlabel() == "theta"


def test_a_legend_stands_once_and_clear_of_the_panels():
    rate = grid(wavelength=WAVELENGTH, radius=[1, 2])
    other = grid(wavelength=WAVELENGTH, distance=[1, 2])
    for variables, count in [([rate, rate, rate], 1), ([rate, rate, other], 2)]:
        axes, _ = panels(xr.Dataset(dict(zip("abc", variables, strict=True))))
        axes[0].figure.draw_without_rendering()
        legends = [*axes[0].figure.legends, *filter(None, (ax.get_legend() for ax in axes))]
        assert len(legends) == count
        assert not any(one.get_window_extent().overlaps(ax.bbox) for one in legends for ax in axes)


def test_swept_terms_show_convergence_unless_values_are_asked_for():
    data = grid(terms=np.arange(1, 30))
    assert panels(data)[0][0].get_ylabel() == "relative difference from terms = 29"
    assert panels(data, show="real")[0][0].get_ylabel() == "rate"


def test_panels_are_limited():
    axes, notes = panels(xr.Dataset({f"v{i}": grid(radius=[1, 2]) * 1j for i in range(7)}))
    assert (len(axes), notes) == (12, ["Not drawn: v6. Choose variables with --var."])


@pytest.mark.parametrize("data", [-grid(radius=[1, 2]), grid(terms=np.arange(1, 30)) * np.nan])
def test_a_log_scale_gives_way_if_it_would_show_nothing(data):
    assert panels(data, scale="log")[0][0].get_yscale() == "linear"


def test_only_what_is_drawn_is_read():
    read = []

    class File:
        shape, dtype, ndim = (500, 400, 3000), np.dtype(float), 3

        def __getitem__(self, index):
            values = np.broadcast_to(1.0, self.shape)[index]
            read.append(values.size)
            return values

    values = da.from_array(File(), chunks=(500, 1, 1000), name=False)
    (ax,), notes = panels(xr.DataArray(values, dims=list("abc"), name="rate"))
    assert sum(read) <= 500 * 3000
    assert notes[0].startswith("Showing b = 199 (one of 400)")
    assert notes[1].startswith("Showing 1 in 3 of the 3000 points along c")
    assert ax.get_xlim()[1] > 2990


@st.composite
def results(pick):
    rng = np.random.default_rng(pick(st.integers(0, 99)))
    names = st.sampled_from(["wavelength", "x", "z", "terms", "component", "a", "b"])
    sizes = pick(st.dictionaries(names, st.sampled_from([1, 2, 3, 7, 12]), max_size=4))
    coords = {"y": 0.0, "radius": 1.0, "distance": 0.5, "source": "parallel", "x": 0.0, "z": 0.0}
    for dim, size in sizes.items():
        numbers = rng.normal(size=size)
        coords.pop(dim, None)
        coords |= pick(
            st.sampled_from(
                [
                    {dim: numbers},
                    {dim: np.geomspace(1, 1e3, size)},
                    {dim: np.r_[np.nan, numbers[1:]]},
                    {dim: np.ones(size)},
                    {dim: numbers + 1j},
                    {dim: numbers > 0},
                    {dim: [rf"_$\bad{i}$" for i in range(size)]},
                    {dim: np.arange(size).astype("datetime64[D]").astype("datetime64[ns]")},
                    {f"{dim}1": (dim, numbers), f"{dim}2": (dim, -numbers)},
                    {},
                ]
            )
        )
    noise = rng.normal(size=list(sizes.values()))
    holes = np.where(noise > 0, np.nan, np.where(noise < -1, np.inf, noise))
    kinds = [
        noise,
        np.exp(40 * noise),
        10 ** (307 * np.tanh(noise)),
        noise * (1 + 1j),
        holes,
        noise * np.nan,
        0 * noise,
        noise > 0,
    ]
    return xr.DataArray(pick(st.sampled_from(kinds)), coords, list(sizes), r"$\bad$")


@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")
@settings(max_examples=15)
@given(results())
def test_any_result_can_be_drawn(data):
    axes, _ = panels(data)
    axes[0].figure.draw_without_rendering()
    assert all(ax.lines or ax.collections or ax.texts for ax in axes)
