"""Spectra and convergence curves, checked on the artists that they leave on the axes."""

import numpy as np
import pytest
import xarray as xr
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from sphstudy import plotting


def axis(name, values, units="nm"):
    return xr.DataArray(values, dims=name, coords={name: (name, values, {"units": units})})


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def by_label(ax):
    return {line.get_label(): line for line in ax.lines}


@pytest.fixture
def ax():
    return Figure(layout="constrained").add_subplot()


WAVELENGTH = axis("wavelength", np.linspace(400.0, 900, 21))
TERMS = axis("terms", np.arange(1, 21), "1")
WEIGHT = xr.DataArray([2, 1], coords={"orientation": ["perpendicular", "parallel"]})
RATE = (WEIGHT * axis("distance", [1, 2, 3]) * WAVELENGTH).rename("rate")
RATE.attrs = {"long_name": "decay rate", "units": "1"}


def test_each_case_is_one_line_with_its_own_look(ax):
    assert plotting.spectrum(RATE.assign_coords(radius=((), 25, {"units": "nm"})), ax=ax) is ax
    line = by_label(ax)["distance = 3 nm, perpendicular"]
    np.testing.assert_array_equal(line.get_xydata(), np.c_[WAVELENGTH, 6 * WAVELENGTH])
    assert len({(line.get_color(), line.get_linestyle()) for line in ax.lines}) == 6
    assert legend(ax) == [*(f"distance = {d} nm" for d in (1, 2, 3)), "perpendicular", "parallel"]
    assert ax.get_legend().legend_handles[2].get_color() == line.get_color()
    assert ax.get_legend().legend_handles[3].get_linestyle() == line.get_linestyle()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("wavelength [nm]", "decay rate")
    assert ax.get_title() == "radius = 25 nm"


@pytest.mark.parametrize("sizes", [(11,), (2, 2, 2), (3, 4, 2), (10, 3)])
def test_no_two_lines_look_alike(ax, sizes):
    data = WAVELENGTH
    for i, size in enumerate(sizes):
        data = data * axis(f"p{i}", np.arange(1.0, size + 1))
    plotting.spectrum(data, ax=ax)
    looks = {(to_hex(line.get_color()), repr(line._unscaled_dash_pattern)) for line in ax.lines}
    assert len(looks) == np.prod(sizes)


def test_hue_and_dash_can_be_chosen(ax):
    plotting.spectrum(RATE, hue="orientation", dash="distance", ax=ax)
    assert len({line.get_color() for line in ax.lines}) == 2
    assert len({line.get_linestyle() for line in ax.lines}) == 3


def test_many_values_get_a_colour_bar(ax):
    plotting.spectrum(WAVELENGTH / axis("distance", np.geomspace(0.1, 10, 30)), ax=ax)
    (bar,) = ax.child_axes
    assert (bar.get_ylabel(), bar.get_yscale()) == ("distance [nm]", "log")
    assert ax.get_legend() is None


def test_a_second_call_extends_the_legend_and_keeps_earlier_lines_visible(ax):
    plotting.spectrum(WAVELENGTH - 600, label="first", ax=ax)
    plotting.spectrum(np.exp(WAVELENGTH / 50), label="second", ax=ax)
    assert legend(ax) == ["first", "second"]
    assert ax.get_yscale() != "log"
    assert ax.lines[0].get_color() != ax.lines[1].get_color()


def test_complex_data_show_both_parts(ax):
    plotting.spectrum((1 - 2j) * WAVELENGTH, ax=ax)
    np.testing.assert_array_equal(by_label(ax)["real part"].get_ydata(), WAVELENGTH)
    np.testing.assert_array_equal(by_label(ax)["imaginary part"].get_ydata(), -2 * WAVELENGTH)


@pytest.mark.parametrize(
    ("show", "value", "label"),
    [
        ("real", 3, "Re E [V]"),
        ("imag", -4, "Im E [V]"),
        ("abs", 5, "|E| [V]"),
        ("phase", -53.13010235415598, "phase of E [°]"),
    ],
)
def test_one_complex_part(ax, show, value, label):
    data = (0 * WAVELENGTH + 3 - 4j).rename("E").assign_attrs(units="V")
    plotting.spectrum(data, show=show, ax=ax)
    np.testing.assert_allclose(ax.lines[0].get_ydata(), value)
    assert ax.get_ylabel() == label


@pytest.mark.parametrize(
    ("values", "scale"),
    [
        (np.linspace(1, 3, 21), "linear"),
        (np.linspace(-1, 3, 21), "linear"),
        (np.zeros(21), "linear"),
        (np.full(21, np.nan), "linear"),
        (np.geomspace(1, 1e6, 21), "log"),
        (np.r_[np.nan, np.inf, np.geomspace(1, 1e6, 19)], "log"),
        (np.r_[-5, np.geomspace(1, 1e6, 20)], "symlog"),
        (np.r_[0, np.geomspace(1, 1e6, 20)], "symlog"),
    ],
)
def test_the_scale_suits_the_values_and_hides_none(ax, values, scale):
    plotting.spectrum(WAVELENGTH.copy(data=values), ax=ax)
    assert ax.get_yscale() == scale
    low, high = ax.get_ylim()
    assert all(low <= value <= high for value in values[np.isfinite(values)])


@pytest.mark.parametrize(("grid", "scale"), [(np.geomspace, "log"), (np.linspace, "linear")])
def test_the_horizontal_scale_follows_the_grid(ax, grid, scale):
    assert plotting.spectrum(axis("distance", grid(0.1, 20, 30)), ax=ax).get_xscale() == scale


def test_unsorted_points_are_joined_in_order_and_samples_not_at_all(ax):
    plotting.spectrum(axis("radius", [30, 10, 20]) ** 2, ax=ax)
    assert ax.lines[0].get_xydata().tolist() == [[10, 100], [20, 400], [30, 900]]
    zipped = {"radius": ("sample", [30, 10, 20]), "distance": ("sample", [1, 5, 2])}
    plotting.spectrum(xr.DataArray([1, 2, 3], zipped, "sample"), ax=ax)
    assert ax.lines[1].get_xydata().tolist() == [[10, 2], [20, 3], [30, 1]]
    assert ax.lines[1].get_linestyle() == "None"


@pytest.mark.filterwarnings("error::UserWarning", "ignore::DeprecationWarning")
def test_a_log_axis_reaches_the_smallest_doubles(ax):
    plotting.spectrum(WAVELENGTH.copy(data=np.geomspace(1e-307, 1e150, 21)), ax=ax)
    assert 0 < ax.get_ylim()[0] < 1.01e-307


def test_a_point_between_gaps_is_marked(ax):
    plotting.spectrum(WAVELENGTH.where((WAVELENGTH == 500) | (WAVELENGTH > 700)), ax=ax)
    assert np.flatnonzero(ax.lines[0].get_markevery()).tolist() == [4]
    assert ax.get_xlim() == (400, 900)


def test_a_complex_coordinate_is_drawn_by_the_part_that_varies(ax):
    plotting.spectrum(abs(axis("sphere", -3 + 1j * np.arange(1, 5), "1")), ax=ax)
    assert ax.get_xlabel() == "Im sphere (Re = -3)"
    assert ax.lines[0].get_xdata().tolist() == [1, 2, 3, 4]


def test_close_values_get_distinct_entries(ax):
    plotting.spectrum(WAVELENGTH * axis("radius", [25.00001, 25.00002]), ax=ax)
    assert legend(ax) == ["radius = 25.00001 nm", "radius = 25.00002 nm"]


def test_a_short_long_name_stands_in_the_legend(ax):
    angle = axis("angle", [0, 90], "degree")
    angle["angle"].attrs["long_name"] = "θ"
    plotting.spectrum((WAVELENGTH * angle).assign_coords(method="auto", model="mie"), ax=ax)
    assert (legend(ax), ax.get_title()) == (["θ = 0°", "θ = 90°"], "model = mie")


def test_the_faces_that_an_emitter_passes_are_marked(ax):
    data = axis("position", np.arange(12.0, 40)).assign_coords(
        radius=10, thickness=5, thickness_2=8
    )
    (faces,) = plotting.spectrum(data, ax=ax).collections
    assert [segment[0, 0] for segment in faces.get_segments()] == [15, 23]
    assert ax.get_ylim()[0] > 10


def test_text_is_never_a_formula(ax):
    text = r"$\nonsense$"
    data = WAVELENGTH * xr.DataArray([1, 2], coords={"_case": [text, "b"]})
    data = data.assign_coords(sphere=text).assign_attrs(long_name=text, units=text)
    plotting.spectrum(data, ax=ax).figure.draw_without_rendering()
    assert legend(ax) == [r"_case = \$\nonsense\$", "_case = b"]


@pytest.mark.parametrize(
    ("data", "options", "error", "message"),
    [
        (np.ones(3), {}, TypeError, "DataArray"),
        (xr.Dataset({"a": RATE, "b": RATE}), {}, TypeError, "'a', 'b'"),
        (RATE.astype(str), {}, TypeError, "only numbers"),
        (RATE[0, 0, 0], {}, ValueError, "single value"),
        (RATE[:0], {}, ValueError, "empty"),
        (RATE, {"x": "wavelenght"}, ValueError, "Did you mean 'wavelength'"),
        (RATE, {"hue": "radius"}, ValueError, "hue='radius'"),
        (RATE, {"x": "distance", "dash": "wavelength"}, ValueError, "21 values"),
        (RATE, {"show": "re"}, ValueError, "real, imag"),
        (RATE, {"yscale": "logarithmic"}, ValueError, "yscale"),
        (WAVELENGTH.expand_dims(a=7, b=7), {}, ValueError, "49 colours"),
        (RATE.expand_dims(sample=1000), {}, ValueError, "6000 lines"),
    ],
)
def test_bad_requests(ax, data, options, error, message):
    with pytest.raises(error, match=message):
        plotting.spectrum(data, ax=ax, **options)


def test_convergence_against_a_reference(ax):
    sums = WEIGHT * (3 + 4j + 0.5**TERMS)
    reference = (WEIGHT * (3 + 4j)).isel(orientation=[1, 0]).assign_coords(terms=0)
    plotting.convergence(sums, reference=reference, ax=ax)
    for line in ax.lines:
        np.testing.assert_allclose(line.get_ydata(), 0.5**TERMS / 5)
    assert (len(ax.lines), ax.get_yscale()) == (2, "log")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("terms", "relative error")


def test_convergence_against_the_largest_number_of_terms(ax):
    plotting.convergence((1 + 1 / axis("terms", [4, 1, 2], "1")).chunk(), ax=ax)
    np.testing.assert_allclose(ax.lines[0].get_xydata(), [[1, 0.6], [2, 0.2]])
    assert ax.get_ylabel() == "relative difference from terms = 4"


@pytest.mark.parametrize(("dtype", "errors"), [("uint8", [1, 0.5]), (bool, [1, 2**-53])])
def test_convergence_of_whole_numbers(ax, dtype, errors):
    plotting.convergence((TERMS[:3] - 1).astype(dtype), ax=ax)
    assert ax.lines[0].get_ydata().tolist() == errors


def test_convergence_of_a_vector_and_of_an_exact_sum(ax):
    exact = xr.DataArray([3, 0, 4], coords={"component": list("xyz")})
    plotting.convergence(exact + (exact == 0) * (TERMS < 20), reference=exact, ax=ax)
    np.testing.assert_allclose(ax.lines[0].get_ydata(), [0.2] * 19 + [2**-53])


@pytest.mark.parametrize(
    ("data", "reference", "message"),
    [
        (RATE, None, "x='terms'"),
        (TERMS[:1], None, "one value"),
        (WEIGHT * TERMS, WEIGHT[:1], "lacks some points"),
        (WEIGHT * TERMS, WEIGHT[0], "differ in orientation"),
        (TERMS, WEIGHT, "reference has orientation"),
        (TERMS * WAVELENGTH, axis("wavelength", WAVELENGTH.values + 1e-9), "lacks some points"),
    ],
)
def test_convergence_refuses_what_it_cannot_compare(ax, data, reference, message):
    with pytest.raises(ValueError, match=message):
        plotting.convergence(data, reference=reference, ax=ax)
