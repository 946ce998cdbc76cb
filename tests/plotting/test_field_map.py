"""Field maps: the values, the plane, the sphere and the source."""

import numpy as np
import pytest
import xarray as xr
from matplotlib.colors import LogNorm, SymLogNorm
from matplotlib.figure import Figure

from sphstudy import plotting

ACROSS = np.linspace(-40, 40, 9)
UP = np.linspace(-40, 60, 11)


def potential(x=ACROSS, y=0, z=UP, source="charge"):
    """x + 10 y + 100 z, labelled as a solver would."""
    x, y, z = (
        value
        if isinstance(value, xr.DataArray)
        else xr.DataArray(value, dims=[name][: np.ndim(value)])
        for name, value in zip("xyz", (x, y, z), strict=True)
    )
    data = (x + 10 * y + 100 * z).rename("potential")
    return data.assign_coords(x=x, y=y, z=z, radius=25, distance=5, source=source)


def field(**where):
    return potential(**where) * xr.DataArray([3, 0, 4j], coords={"component": list("xyz")})


def drawn(ax):
    """The centres of the cells, and their values."""
    mesh = ax.collections[-1]
    corners = mesh.get_coordinates()
    centres = (
        corners
        if corners.shape[:2] == mesh.get_array().shape
        else (corners[1:, 1:] + corners[:-1, :-1]) / 2
    )
    return centres[..., 0], centres[..., 1], mesh.get_array()


@pytest.fixture
def ax():
    return Figure(layout="constrained").add_subplot()


@pytest.mark.parametrize("order", [("x", "z"), ("z", "x")])
def test_values_lie_where_they_belong(ax, order):
    shuffled = np.random.default_rng(0).permutation(ACROSS)
    assert plotting.field_map(potential(x=shuffled).transpose(*order).chunk(), ax=ax) is ax
    u, v, values = drawn(ax)
    np.testing.assert_allclose(values, u + 100 * v)
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_aspect()) == ("x [nm]", "z [nm]", 1)
    assert (ax.patches[0].center, ax.patches[0].radius) == ((0, 0), 25)
    assert ax.lines[0].get_xydata().tolist() == [[0, 30]]
    assert ax.lines[0].get_markerfacecolor() == "white"


def test_a_plane_off_the_centre_cuts_a_smaller_circle_and_misses_the_source(ax):
    plotting.field_map(potential(y=ACROSS, z=20), ax=ax)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x [nm]", "y [nm]")
    assert ax.patches[0].radius == pytest.approx(15)
    assert ax.lines[0].get_markerfacecolor() == "none"


def test_a_plane_that_misses_the_sphere_has_no_circle(ax):
    assert not plotting.field_map(potential(y=26), ax=ax).patches


def test_a_tilted_plane(ax):
    s = xr.DataArray(ACROSS, dims="s")
    plotting.field_map(potential(x=0.6 * s - 0.8 * 7, y=0.8 * s + 0.6 * 7), ax=ax)
    u, v, values = drawn(ax)
    np.testing.assert_allclose(values, 8.6 * u + 36.4 + 100 * v, atol=1e-9)
    assert ax.get_xlabel() == "position along (0.6, 0.8, 0) [nm]"
    assert ax.patches[0].radius == pytest.approx(24)


def test_a_polar_grid(ax):
    r, angle = xr.DataArray(UP + 50, dims="r"), xr.DataArray(np.linspace(0, 6, 20), dims="angle")
    u, v, values = drawn(
        plotting.field_map(potential(r * np.sin(angle), 0, r * np.cos(angle)), ax=ax)
    )
    np.testing.assert_allclose(values, u + 100 * v)


def test_lengths_in_other_units_are_converted(ax):
    data = potential().assign_coords(x=("x", ACROSS / 1000, {"units": "um"}))
    assert plotting.field_map(data, ax=ax).get_xlim() == pytest.approx((-40, 40))


@pytest.mark.parametrize(("source", "direction"), [("perpendicular", (0, 1)), ("parallel", (1, 0))])
def test_the_arrow_points_along_the_dipole(ax, source, direction):
    (arrow,) = plotting.field_map(potential(source=source), ax=ax).lines
    np.testing.assert_allclose(arrow.get_marker().vertices[3], direction, atol=1e-12)


def test_a_dipole_out_of_the_plane_is_a_ringed_dot(ax):
    plotting.field_map(potential(x=0, y=ACROSS, source="parallel"), ax=ax)
    assert [line.get_marker() for line in ax.lines] == ["o", "."]


def test_every_face_is_drawn_and_the_source_is_measured_from_the_outermost(ax):
    shells = {"thickness": 5, "thickness_2": 0, "thickness_3": ((), 0.01, {"units": "um"})}
    plotting.field_map(potential(source="perpendicular").assign_coords(shells), ax=ax)
    assert [patch.radius for patch in ax.patches] == [25, 30, 40]
    assert ax.lines[0].get_xydata().tolist() == [[0, 45]]


def test_a_plane_may_cut_the_shell_and_miss_the_core(ax):
    plotting.field_map(potential(y=40).assign_coords(thickness=25), ax=ax)
    assert [patch.radius for patch in ax.patches] == [30]


@pytest.mark.parametrize(
    ("plane", "arrows"),
    [
        ({}, {"k": (0, 1), "E": (1, 0)}),
        ({"y": ACROSS, "z": 0}, {"⊙ k": None, "E": (1, 0)}),
        ({"x": 0, "y": ACROSS}, {"k": (0, 1), "⊙ E": None}),
    ],
)
def test_a_plane_wave_shows_its_direction_and_polarisation(ax, plane, arrows):
    plotting.field_map(potential(**plane, source="plane_wave").drop_vars("distance"), ax=ax)
    shown = {text.get_text(): text.arrow_patch and tuple(np.sign(text.xyann)) for text in ax.texts}
    assert (shown, len(ax.lines), len(ax.patches)) == (arrows, 0, 1)


FILMS = {"substrate": "gold", "substrate_thickness": 3, "substrate_thickness_2": 1}


def heights(ax):
    return [line.get_ydata()[0] for line in ax.lines if line.get_label() == "_face"]


def test_a_substrate_is_at_the_bottom_with_its_outermost_film_on_top(ax):
    data = potential(source="z").assign_coords(**FILMS, separation=2, thickness=5)
    u, v, values = drawn(plotting.field_map(data, ax=ax))
    np.testing.assert_allclose(values, u + 100 * v)
    assert (ax.get_ylim(), heights(ax)) == ((60, -40), [32, 33, 36])
    np.testing.assert_allclose(ax.lines[-1].get_marker().vertices[3], (0, -1), atol=1e-12)


def test_a_substrate_alone_has_its_emitter_above_it(ax):
    plotting.field_map(potential().drop_vars("radius").assign_coords(FILMS), ax=ax)
    assert (heights(ax), len(ax.patches)) == ([0, 1, 4], 0)
    assert ax.lines[-1].get_xydata().tolist() == [[0, -5]]


def test_a_tilted_plane_cuts_the_substrate_where_its_z_is_the_faces(ax):
    s = xr.DataArray(UP, dims="s")
    data = potential(y=0.8 * s + 6, z=0.6 * s - 8).assign_coords(mirror="gold", separation=3)
    assert heights(plotting.field_map(data, ax=ax)) == pytest.approx([60])


def test_a_plane_along_the_substrate_is_upright_and_does_not_cut_it(ax):
    plotting.field_map(potential(y=ACROSS, z=20).assign_coords(**FILMS, separation=0), ax=ax)
    assert (ax.get_ylim(), heights(ax)) == ((-40, 40), [])


def test_a_neighbour_has_its_shells_and_the_emitter_is_in_the_middle_of_the_gap(ax):
    pair = {"separation": 4, "neighbour_radius": 5, "neighbour_thickness": 8}
    plotting.field_map(potential(y=3).drop_vars("distance").assign_coords(pair), ax=ax)
    circles = [(*patch.center, patch.radius**2) for patch in ax.patches]
    np.testing.assert_allclose(circles, [(0, 0, 616), (0, 42, 16), (0, 42, 160)])
    assert (ax.lines[0].get_xydata().tolist(), ax.get_ylim()) == ([[0, 27]], (-40, 60))


def test_a_magnetic_dipole_at_a_point(ax):
    place = {"emitter_x": 30, "emitter_y": 0, "emitter_z": -7, "dipole": "magnetic"}
    plotting.field_map(potential(source="y").drop_vars("distance").assign_coords(place), ax=ax)
    assert (ax.lines[0].get_xydata().tolist(), ax.lines[0].get_marker()) == ([[30, -7]], "s")


@pytest.mark.parametrize(
    ("incidence", "polarisation", "corner", "arrows"),
    [
        (30, "p", (0, 1), {"k": (0.5, -0.866), "E": (0.866, 0.5)}),
        (-150, "p", (1, 0), {"k": (-0.5, 0.866), "E": (-0.866, -0.5)}),
        (30, "s", (0, 1), {"k": (0.5, -0.866), "⊙ E": (0, 0.375)}),
    ],
)
def test_a_wave_comes_from_its_side_of_a_substrate(ax, incidence, polarisation, corner, arrows):
    wave = {"incidence": incidence, "polarisation": polarisation, "separation": 0}
    plotting.field_map(potential(source="plane_wave").assign_coords(FILMS | wave), ax=ax)
    assert {t.get_text(): tuple(np.round(np.divide(t.xyann, 32), 3)) for t in ax.texts} == arrows
    assert {text.xy for text in ax.texts} == {corner}


def test_a_map_of_rates_has_the_outlines_and_leaves_the_metal_grey(ax):
    rate = potential().drop_vars(["source", "distance"]).assign_coords(**FILMS, separation=0)
    rate = rate.where(np.hypot(rate.x, rate.z) > 25).rename({a: f"emitter_{a}" for a in "xyz"})
    u, v, values = drawn(plotting.field_map(rate, ax=ax))
    np.testing.assert_array_equal(values.mask, np.hypot(u, v) <= 25)
    assert (ax.get_xlabel(), heights(ax), len(ax.patches)) == ("emitter's x [nm]", [25, 26, 29], 1)


def test_the_norm_of_a_complex_field(ax):
    u, v, values = drawn(plotting.field_map(field(), ax=ax))
    np.testing.assert_allclose(values, 5 * abs(u + 100 * v), atol=1e-9)


def test_one_part_of_one_component(ax):
    u, v, values = drawn(plotting.field_map(field().rename("E"), component="z", show="imag", ax=ax))
    np.testing.assert_allclose(values, 4 * (u + 100 * v))
    assert ax.child_axes[0].get_ylabel() == "Im E, z component"
    assert ax.collections[-1].norm(0) == 0.5


def test_a_singularity_does_not_take_all_the_colours(ax):
    grid = potential(x=np.linspace(-40, 40, 81), z=np.linspace(-40, 60, 101) + 1e-9)
    dipole = grid * 0 + (grid.z - 30) / (grid.x**2 + (grid.z - 30) ** 2) ** 1.5
    norm = plotting.field_map(dipole, ax=ax).collections[-1].norm
    assert isinstance(norm, SymLogNorm)
    assert 0.01 < norm.vmax == -norm.vmin < 1
    norm = plotting.field_map(abs(dipole), vmin=1e-4, vmax=2, ax=ax).collections[-1].norm
    assert (type(norm), norm.vmin, norm.vmax) == (LogNorm, 1e-4, 2)


@pytest.mark.parametrize("value", [0, 1, np.nan, np.inf])
@pytest.mark.parametrize("scale", ["auto", "log", "symlog"])
def test_a_featureless_map_is_drawn(ax, value, scale):
    plotting.field_map(0 * potential() + value, scale=scale, ax=ax).figure.draw_without_rendering()
    assert bool(ax.texts) == (not np.isfinite(value))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (potential(x=1), {}, "needs two"),
        (potential().expand_dims(wavelength=[500, 600]), {}, "along wavelength"),
        (potential(y=xr.DataArray(UP**2, dims="z")), {}, "do not span a plane"),
        (potential(x=[0, 1, np.nan]), {}, "not finite"),
        (field(), {"show": "real"}, "needs one component"),
        (field(), {"component": "r"}, "x, y, z"),
        (potential(), {"component": "x"}, "component='x'"),
        (potential(), {"vmin": 2, "vmax": 1}, "vmin < vmax"),
        (potential(), {"scale": "log", "vmin": 0}, "positive"),
    ],
)
def test_bad_requests(ax, data, options, message):
    with pytest.raises(ValueError, match=message):
        plotting.field_map(data, ax=ax, **options)
