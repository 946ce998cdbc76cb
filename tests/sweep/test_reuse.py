"""`reuse=`: only new points are computed, and a result of another sweep is refused."""

import math

import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import sphstudy as ss

SPARE = 20  # Calls beyond the new points: the trial and the checks.


def wave(a, b, c=0.0):
    return np.sin(a) + 10 * b + 100 * c


class Counted:
    def __init__(self, function=wave):
        self.function, self.points = function, []

    def __call__(self, a, b, **more):
        self.points += np.broadcast(a, b, *more.values()).size * [None]
        return self.function(a, b, **more)


def along(dim, values):
    return xr.DataArray(np.array(values), dims=dim)


def extra_calls(old, new_points, function=wave, **arguments):
    """Check the values against a fresh run, and that little more than `new_points` is computed."""
    counted = Counted(function)
    result = ss.sweep(counted, reuse=old, outputs="wave", **arguments).compute()
    fresh = ss.sweep(function, outputs="wave", **arguments).compute()
    xr.testing.assert_allclose(result, fresh, rtol=1e-11, atol=1e-12)
    assert result.dtype == fresh.dtype
    assert new_points <= len(counted.points) <= new_points + SPARE


A, B = np.arange(40) * 0.1, np.arange(10.0)
OLD = ss.sweep(wave, a=A, b=B, c=1, chunks=None)


@pytest.mark.parametrize("chunks", ["auto", None, {"a": 7, "b": 4}])
@pytest.mark.parametrize("vectorize", [False, True])
def test_a_refined_grid_computes_only_its_new_points(chunks, vectorize):
    grid = {"a": np.arange(80) * 0.05, "b": np.arange(11.0), "c": 1}
    extra_calls(OLD, 880 - 400, **grid, chunks=chunks, vectorize=vectorize)


@pytest.mark.parametrize(
    ("coarse", "fine"),
    [
        (np.linspace(-1, 1, 61), np.linspace(-1, 1, 181)),
        (np.arange(400, 440, 0.1), np.arange(400, 440, 0.05)),
        (np.geomspace(1e-20, 1, 61), np.geomspace(1e-20, 1, 181)),
        (np.linspace(0, 3, 61) * (1 + 0.1j), np.linspace(0, 3, 181) * (1 + 0.1j)),
        (np.linspace(0, 3, 61, dtype="f4"), np.linspace(0, 3, 121, dtype="f4")),
        (np.arange(60), np.arange(0, 60, 0.5)),
    ],
)
def test_labels_match_despite_rounding(coarse, fine):
    extra_calls(ss.sweep(wave, a=coarse, b=1, chunks=None), fine.size - coarse.size, a=fine, b=1)


@pytest.mark.parametrize("start", [1e15, 2**60])
def test_close_labels_that_are_distinct_stay_so(start):
    def offset(a, b):
        return (a - start) * b

    old = ss.sweep(offset, a=start + 2 * np.arange(50), b=1, chunks=None)
    extra_calls(old, 50, offset, a=start + np.arange(100), b=1)


def test_scalars_and_dimensions_meet():
    extra_calls(OLD, 400, a=A, b=B, c=[0, 1])
    extra_calls(OLD, 0, a=A[::-1], b=3, c=1)
    extra_calls(OLD.sel(b=3), 360, a=A, b=B, c=1)
    extra_calls(OLD.T, 0, a=A[5], b=3, c=1)
    extra_calls(OLD[5, 3], 0, a=A[5], b=3, c=1)
    extra_calls(OLD[5, 3].chunk(), 0, a=A[5], b=3, c=1, chunks=None)


def test_zipped_points_match_as_a_whole():
    a, b = along("case", np.repeat(A, 2)), along("case", np.tile([1.0, 2.0, 3.0, 4.0], 20))
    zipped = ss.sweep(wave, a=a, b=b, c=1, chunks=None)
    extra_calls(zipped, 80, a=along("i", np.tile(a, 2)), b=along("i", np.r_[b, b[::-1]]), c=1)
    extra_calls(zipped, 320, a=A, b=B, c=1)
    extra_calls(OLD, 20, a=a, b=b.where(b < 4, 0.5), c=1)


@settings(max_examples=25)
@given(st.data())
def test_any_two_layouts_agree_with_a_fresh_run(data):
    def layout():
        sizes = {dim: data.draw(st.integers(1, 5)) for dim in "ijk"}
        dims = {
            n: data.draw(st.lists(st.sampled_from("ijk"), max_size=2, unique=True)) for n in "abc"
        }
        rng = np.random.default_rng(data.draw(st.integers(0, 99)))
        return {
            n: xr.Variable(d, rng.integers(2, size=[sizes[k] for k in d])) for n, d in dims.items()
        }

    old, new = ss.sweep(wave, **layout(), chunks=None), layout()
    # Too small a change to be refused, which shows where each value came from.
    marked = (old + 1000).chunk(2) * (1 + 1e-13)
    shifted = lambda a, b, c: wave(a, b, c) + 1000  # noqa: E731
    fresh = ss.sweep(shifted, **new, chunks=None)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("sphstudy._sweep.reuse.earlier.warn", lambda *_: None)
        result = ss.sweep(shifted, **new, reuse=marked, chunks=dict.fromkeys(fresh.dims, 3))
    np.testing.assert_array_equal(
        result, np.where(np.isin(fresh, old + 1000), fresh * (1 + 1e-13), fresh)
    )


def test_nan_is_tried_again():
    holes = np.random.default_rng(0).random(OLD.shape) < 0.3
    extra_calls(OLD.where(~holes), holes.sum() + 40, a=A, b=np.arange(11.0), c=1)
    extra_calls(OLD * np.nan, 400, a=A, b=B, c=1)


def test_integers_from_a_partial_result_stay_integers():
    old = ss.sweep(lambda a, b: a * b, a=range(40), b=range(9), chunks=None)
    extra_calls(old.where(old.a < 30), 90, lambda a, b: a * b, a=range(40), b=range(9))


def test_several_outputs_with_dimensions_of_their_own():
    def both(a, b, n=(0, 1, 2)):
        return a * b, (a + 1j * b)[..., None] * n

    outputs = {"product": float, "powers": {"dtype": complex, "dims": {"n": [0, 1, 2]}}}
    old = ss.sweep(both, a=A, b=B, outputs=outputs, chunks=None)
    old.powers[3, 4, 1] = np.nan
    old["product"] = old["product"].chunk(9)
    counted, grid = Counted(both), {"a": A, "b": np.arange(11.0)}
    result = ss.sweep(counted, **grid, outputs=outputs, reuse=old).compute()
    xr.testing.assert_identical(result, ss.sweep(both, **grid, outputs=outputs))
    assert 41 <= len(counted.points) <= 41 + SPARE
    outputs["powers"]["dims"] = {"n": [1, 2, 3]}
    with pytest.raises(ValueError, match="at the same n"):
        ss.sweep(both, **grid, outputs=outputs, reuse=old)


def test_the_old_result_is_read_in_pieces_and_only_when_needed():
    read = []

    def reading(block):
        read.append(block.shape)
        return block

    old = OLD.copy(data=da.from_array(OLD.values, (1, 10)).map_blocks(reading, meta=np.array(())))
    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("dask computed early")):
        result = ss.sweep(wave, a=np.arange(80) * 0.05, b=B, c=1, reuse=old)
    assert len(read) <= 12
    read.clear()
    assert result[10, 3].compute() == OLD[5, 3]
    assert len(read) == 1


def test_a_file_is_reused_and_replaced(tmp_path):
    path = tmp_path / "wave.nc"
    ss.save(ss.sweep(wave, a=A[::-1], b=B, c=1j), path)
    extra_calls(path, 40, a=A, b=np.arange(11.0), c=1j)
    ss.save(ss.sweep(wave, a=A, b=np.arange(11.0), c=1j, reuse=str(path)), path, overwrite=True)
    with ss.load(path) as stored:
        xr.testing.assert_equal(stored.wave, ss.sweep(wave, a=A, b=np.arange(11.0), c=1j))


@pytest.mark.parametrize(
    ("old", "message"),
    [
        (OLD * (1 + 1e-8), "differs from this sweep: at a=0.0, b=0.0, c=1"),
        (OLD.where(OLD.a < 3, 0), "differs"),
        (OLD.where(OLD.b != 4, OLD + 1), "differs"),
        (OLD.clip(max=190.9), "differs"),
        (OLD.where(OLD.a + OLD.b != 2).fillna(0), "differs"),
        (OLD[::2].interp(a=A), "differs"),
        (2 * OLD.where((OLD.a == A[7]) & (OLD.b == 3)), "differs"),
        (2 * OLD.where((OLD.a == A[7]) & (OLD.b == 3)).chunk(2), "differs"),
        (OLD.mean("b"), "no coordinate 'b'"),
        (OLD.rename(b="d"), "no coordinate 'b'"),
        (OLD.drop_vars("c"), r"assign_coords\(c="),
        (OLD.astype("f4"), "float32"),
        (OLD[:0], "empty"),
        (OLD.expand_dims(run=2), "dimension 'run'"),
        (xr.Dataset({"p": OLD, "q": OLD}), r"but not \['wave'\]"),
        (OLD.values, "not an earlier result"),
    ],
)
def test_a_result_of_something_else_is_refused(old, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ss.sweep(wave, a=A, b=B, c=1, reuse=old)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_change_in_small_values_is_never_taken(sign):
    def decay(offset, **more):
        def function(x):
            return np.stack([np.exp(-x) * sign ** x.astype(int) + offset, np.exp(-x)], -1)

        outputs = {"v": {"dims": {"n": [0, 1]}}}
        return ss.sweep(function, x=np.arange(101.0), outputs=outputs, chunks=None, **more)

    np.testing.assert_allclose(decay(1e-17, reuse=decay(1e-20)), decay(1e-17), rtol=1e-10)


def test_rounding_at_a_zero_is_no_change():
    a = np.pi * np.arange(60) / 6
    extra_calls(ss.sweep(wave, a=a * (1 + 1e-15), b=0, chunks=None), 10, a=a, b=0)


def test_without_digests_each_wavelength_is_tried():
    call = {"wavelength": np.arange(400, 900), "radius": [10, 20, 30]} | GOLD
    old = ss.decay_rate(**call, chunks=None).drop_encoding()
    with pytest.raises(ValueError, match="differs"):
        ss.decay_rate(**call, reuse=old.where(old.wavelength != 820, old * 1.01).chunk(20))


def test_a_parameter_left_to_its_default_is_refused_but_a_tag_is_not():
    with pytest.raises(ValueError, match="Pass c to this sweep too"):
        ss.sweep(wave, a=A, b=B, reuse=OLD)
    extra_calls(OLD.assign_coords(sample="first"), 0, a=A, b=B, c=1)


def test_objects_with_one_name_are_refused():
    functions = [lambda x: x, lambda x: -x]
    old = ss.sweep(lambda f, x: f(x), f=functions, x=A, chunks=None)
    with pytest.raises(ValueError, match="cannot tell apart"):
        ss.sweep(lambda f, x: f(x), f=functions, x=A, reuse=old)


@pytest.mark.parametrize("apart", [{"c": 2}, {"c": [2, 3]}, {"a": A + 100}, {"c": math.nan}])
def test_a_result_with_no_point_in_common_is_pointed_out(apart):
    arguments = {"a": A, "b": B, "c": 1} | apart
    with pytest.warns(ss.SphstudyWarning, match=f"no point of this sweep.* {next(iter(apart))} ="):
        result = ss.sweep(wave, **arguments, reuse=OLD)
    xr.testing.assert_identical(result, ss.sweep(wave, **arguments))


GOLD = {"distance": [1, 3], "sphere": "gold", "medium": "water", "model": "quasistatic"}


def taken_from(old, solver, **arguments):
    """The share of the values that come from `old`, which is marked by a tiny change."""
    marked = old.copy(data=old.values * (1 + 2e-11))
    ratio = abs(solver(**arguments, reuse=marked) / solver(**arguments)).values
    assert abs(ratio - 1).max() < 3e-11
    return np.mean(ratio > 1 + 1e-11)


def test_a_solver_reuses_across_spectral_axes():
    energies = np.linspace(1.5, 2.5, 21)
    old = ss.decay_rate(wavelength=ss.energy(energies), radius=10, **GOLD)
    finer = ss.energy(np.linspace(1.5, 2.5, 41))
    assert taken_from(old, ss.decay_rate, wavelength=finer, radius=[10, 20], **GOLD) == 21 / 82
    assert taken_from(old, ss.decay_rate, wavelength=old.wavelength.values, radius=10, **GOLD) == 1


def test_a_solver_refuses_other_physics():
    def rate(**changes):
        return ss.decay_rate(
            **{"wavelength": np.arange(500, 700, 5), "radius": 10} | GOLD | changes
        )

    with pytest.raises(ValueError, match=r"Pass rtol=1e-06"):
        rate(reuse=rate(rtol=1e-6))
    xr.testing.assert_allclose(rate(rtol=1e-6, reuse=rate()), rate(), rtol=1e-13)

    metals = [ss.permittivity(-5 - n + 1j, name=f"metal {n}") for n in range(30)]
    old = rate(sphere=metals).compute()
    metals[17] = ss.permittivity(-22 + 1.001j, name="metal 17")
    with pytest.raises(ValueError, match="sphere='metal 17'"):
        rate(sphere=metals, reuse=old)

    shell = xr.DataArray(0.0, attrs={"long_name": "shell thickness"})
    with pytest.raises(ValueError, match=r"has thickness = 0\.0, which this sweep does not have"):
        rate(reuse=rate().assign_coords(thickness=shell))
