"""Polar patterns and back focal planes: where each direction lands, and how bright it is."""

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

import sphstudy as ss
from sphstudy import plotting

THETA = np.linspace(0, 180, 19)
GLASS = {"wavelength": 600, "sphere": None, "beside": ss.substrate(ss.index(1.5)), "distance": 20}


def power(theta=THETA, phi=(0, 180), **coords):
    """1 + θ + 1000 φ."""
    theta, phi = (
        xr.DataArray(np.array(v), {n: list(v)}) for n, v in [("theta", theta), ("phi", phi)]
    )
    return (1 + theta + 1000 * phi).assign_coords(coords).rename("power")


def polar(data, **options):
    return plotting.polar_pattern(data, ax=Figure().add_subplot(projection="polar"), **options)


def image(data, **options):
    return plotting.back_focal_plane(data, ax=Figure().add_subplot(), **options)


@pytest.mark.parametrize(("coords", "up"), [({}, 1), ({"substrate": "gold"}, -1)])
def test_two_azimuths_make_a_plane_with_x_to_the_right_and_a_substrate_below(coords, up):
    ax = polar(power(THETA[::-1], phi=(-180, 0), **coords) % 360_000)
    (line,) = ax.lines
    right, height = (ax.transData.transform(line.get_xydata()) - ax.transData.transform((0, 0))).T
    phi, theta = np.divmod(line.get_ydata() - 1, 1000)
    theta, phi = np.radians([theta, phi])
    directions = [np.sin(theta) * np.cos(phi), up * np.cos(theta)]
    np.testing.assert_allclose([right, height] / np.hypot(right, height), directions, atol=1e-9)
    assert len(theta) == 2 * THETA.size


def test_each_plane_is_a_curve_and_a_missing_half_is_empty():
    ax = polar(power(phi=(0, 90, 180, 360)), scale="log")
    assert [t.get_text() for t in ax.get_legend().get_texts()] == ["φ = 0°, 180°", "φ = 90°, 270°"]
    assert [np.isfinite(line.get_ydata()).sum() for line in ax.lines] == [38, 19]
    ax.figure.draw_without_rendering()


def test_halves_that_do_not_reach_the_axis_are_not_joined():
    assert np.isnan(polar(power(THETA[9:])).lines[0].get_ydata()[10])


@pytest.mark.parametrize(("side", "aperture"), [("above", 0.8), ("below", 1.3), ("below", None)])
def test_the_image_of_a_saved_result_integrates_to_what_is_collected(side, aperture, tmp_path):
    angles = {"theta": np.linspace(0, 180, 1801), "phi": np.arange(0, 360, 30)}
    ss.save(ss.far_field(**angles, source="x", **GLASS), tmp_path / "far.nc")
    with ss.load(tmp_path / "far.nc") as far:
        ax = image(far, side=side, numerical_aperture=aperture)
    mesh = ax.collections[0]
    rings = np.pi * np.diff((mesh.get_coordinates()[:, 0] ** 2).sum(axis=-1))
    cone = ss.objective(aperture or 2, side)
    collected = ss.emission(orientation="x", collect=cone, **GLASS).collected
    assert rings @ mesh.get_array().mean(axis=1) == pytest.approx(float(collected), rel=2e-3)
    assert [circle.radius for circle in ax.patches] == [1] * (side == "below")
    assert "1/(n² cos θ)" in ax.child_axes[0].get_ylabel()


def test_a_direction_lands_at_its_aperture_and_azimuth():
    mesh = image(power(np.arange(91, 181), range(0, 360, 2)), index=2).collections[0]
    corners = mesh.get_coordinates() @ [1, 1j]
    rings = corners[1:] + corners[:-1]
    centres = (rings[:, 1:] + rings[:, :-1])[1:60, 1:] / 4
    cosine = np.sqrt(1 - abs(centres / 2) ** 2)
    expected = 1 + np.degrees(np.arccos(-cosine)) + 1000 * (np.angle(centres, deg=True) % 360)
    np.testing.assert_allclose(mesh.get_array()[1:60, 1:] * 4 * cosine, expected, 1e-3)


def test_a_far_field_records_the_index_of_each_side_and_can_still_be_reused():
    beside = ss.substrate([ss.index(1.5), "gold"])
    case = GLASS | {"source": "z", "medium": ss.index(1.25), "beside": beside}
    far = ss.far_field(theta=[0, 150], **case).compute()
    np.testing.assert_array_equal([far.index_above, *far.index_below], [1.25, 1.5, np.nan])
    more = ss.far_field(theta=[0, 150, 170], reuse=far, **case)
    xr.testing.assert_equal(more.isel(theta=[0, 1]), far)


@pytest.mark.parametrize(
    ("draw", "data", "options", "message"),
    [
        (image, power(), {}, "pass index="),
        (image, power(index_below=np.nan), {"side": "below"}, "below absorbs"),
        (image, power(), {"index": -1}, "positive"),
        (image, power(), {"index": 1, "numerical_aperture": 0}, "positive"),
        (image, power(THETA[:9]), {"index": 1}, "from 90 to 180"),
        (image, power(), {"side": "top"}, "above, below"),
        (image, power(phi=[0]), {}, "theta and phi swept"),
        (image, power().expand_dims(wavelength=[1, 2]), {}, "along wavelength"),
        (polar, power(theta=[0]), {}, "theta swept"),
        (polar, power(theta=[0, np.nan]), {}, "not finite"),
        (polar, 1j * power(), {}, "complex"),
        (plotting.polar_pattern, power(), {"ax": Figure().add_subplot()}, "not polar"),
    ],
)
def test_bad_requests(draw, data, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        draw(data, **options)
