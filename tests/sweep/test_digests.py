"""`reuse=` takes no value whose material has changed, or that fails its checksum."""

import pickle

import numpy as np
import pytest
import xarray as xr

import sphstudy as ss
from sphstudy._sweep import Output, apply

NM = np.linspace(400.0, 900.0, 501)
MARK = 1 + 2e-11  # Too little to be refused, it shows where a value came from.


def rate(changed=(), wavelength=NM, **more):
    """Beside a metal whose loss is larger at some wavelengths."""

    def epsilon(nm):
        return -nm / 50 + np.where(np.isin(nm, changed), 1.3j, 1j)

    metal = ss.permittivity(epsilon, name="metal")
    given = {"radius": [10, 20], "distance": 2, "sphere": metal, "model": "quasistatic"}
    return ss.decay_rate(wavelength=wavelength, **given | more)


@pytest.fixture(autouse=True)
def blind_sample(monkeypatch):
    """So that the digests alone must find each change."""
    monkeypatch.setattr("sphstudy._sweep.reuse.earlier.probe", lambda earlier, *_: earlier.values)


def marked(result):
    result = result.compute()
    result.values[...] *= MARK
    return result


def recomputed(old, changed, **more):
    """The wavelengths at which nothing was taken from `old`. All values must be right."""
    ratio = (rate(changed, reuse=old, **more) / rate(changed, **more)).compute()
    assert abs(ratio - 1).max() < 3e-11
    is_new = (ratio < 1 + 1e-11).all(set(ratio.dims) - set(ratio.wavelength.dims))
    return set(ratio.wavelength.values[is_new.values].tolist())


def through_file(result, path):
    ss.save(result, path, overwrite=True)
    return ss.load(path).decay_rate


@pytest.mark.parametrize(
    "selected",
    [
        lambda old: old,
        lambda old: old.isel(wavelength=slice(None, None, -2)).T,
        lambda old: old.sel(radius=20),
        lambda old: old.sel(wavelength=612.0),
        lambda old: old.where(old.wavelength > 500, drop=True),
        lambda old: xr.concat([old[:300], old[300:]], "wavelength"),
        lambda old: pickle.loads(pickle.dumps(old.compute())),
    ],
)
def test_digests_outlast_selecting_saving_and_loading(selected, tmp_path):
    old, path = marked(rate()), tmp_path / "old.nc"
    expected = {612.0} | set(NM) - set(np.ravel(selected(old).wavelength))
    if len(expected) == NM.size:
        with pytest.warns(ss.SphstudyWarning, match="other materials"):
            assert recomputed(through_file(selected(old), path), [612]) == expected
        assert recomputed(selected(old), [613]) == expected - {612}
        return
    assert recomputed(selected(old), [612]) == expected
    assert recomputed(selected(through_file(old, path)), [612]) == expected
    assert recomputed(through_file(selected(old), path), [612]) == expected


def test_zipped_points_and_grids_meet():
    zipped = {
        "wavelength": xr.DataArray(NM, dims="point"),
        "radius": xr.DataArray(np.resize([10, 20], NM.size), dims="point"),
    }
    assert recomputed(marked(rate(**zipped)), [450, 451]) == {450, 451}
    assert recomputed(marked(rate()), [450, 451], **zipped) == {450, 451}


def test_labels_that_differ_by_rounding_keep_their_digests():
    coarse, fine = np.linspace(400, 900, 101) * (1 + 1e-15), np.linspace(400, 900, 301)
    assert len(recomputed(marked(rate(wavelength=coarse)), [], wavelength=fine)) == 200


def test_a_constant_material_counts_and_so_does_its_slightest_loss():
    old = marked(rate(sphere=ss.permittivity(2 + 1e-15j, name="glass")))
    with pytest.warns(ss.SphstudyWarning, match="other materials"):
        rate(sphere=ss.permittivity(2 + 2e-15j, name="glass"), reuse=old)


def test_a_stopped_run_has_its_digests(tmp_path, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("sphstudy._saving.draft.Draft.seal", lambda *_: 1 / 0)
        ss.save(marked(rate()).chunk(100), tmp_path / "old.nc")
    assert recomputed(ss.load(tmp_path / "old.nc", partial=True), [612]) == {612}


def test_a_part_that_was_joined_on_is_still_taken():
    gold = marked(rate(sphere="gold"))
    joined = xr.concat([marked(rate()), gold], "sphere")
    assert recomputed(joined, [], sphere="gold") == set()
    assert recomputed(joined, [612]) == {612}


def test_a_change_in_the_first_part_rules_out_the_others():
    joined = xr.concat([marked(rate()), marked(rate(radius=[30]))], "radius")
    assert recomputed(joined, [612], radius=[10, 20, 30]) == {612}


def test_any_kernel_gets_digests_of_its_inputs_and_constants():
    def films(x, scale, rtol, **layers):
        return (1j * scale * sum(layers.values()))[..., None] * [1, 2]

    def call(x, odd=None, scale=1, **more):
        x = xr.DataArray(x, dims="x")
        layers = {f"film_{n}": (x * n).variable for n in range(100)}
        layers["film_77"] = layers["film_77"].where(x.variable != odd, -1)
        return apply(
            films,
            coordinates={"x": x},
            inputs={"x": x.variable, **layers},
            outputs=[Output("v", complex, dims={"side": ["a", "b"]})],
            constants={"scale": scale, "rtol": 1e-12},
            chunks=None,
            cost=1,
            **more,
        ).v

    old, x = 2 * call([1, 2, 3]), [0, 1, 2, 3]
    xr.testing.assert_equal(call(x, odd=2, reuse=old), call(x, odd=2) * [[1], [2], [1], [2]])
    with pytest.warns(ss.SphstudyWarning, match="other materials or settings"):
        xr.testing.assert_equal(call(x, scale=3, reuse=old), call(x, scale=3))


def test_digests_show_in_no_comparison_join_or_export(tmp_path):
    whole = rate().compute()
    halves = [rate(wavelength=part).compute() for part in (NM[:200], NM[200:])]
    xr.testing.assert_equal(xr.combine_by_coords(halves).decay_rate.wavelength, whole.wavelength)
    assert halves[0].attrs == halves[1].attrs == through_file(whole, tmp_path / "a.nc").attrs
    assert whole.drop_encoding().identical(whole)
    whole.to_netcdf(tmp_path / "b.nc", encoding={"decay_rate": whole.encoding})
    with ss.load(tmp_path / "a.nc") as ours, xr.open_dataset(tmp_path / "a.nc") as plain:
        assert set(ours.variables) == set(plain.variables) == {"decay_rate", *whole.coords}
        assert "sphstudy_digests" not in ours.attrs


@pytest.mark.parametrize(
    "given",
    [
        lambda path: path,
        lambda path: ss.load(path).decay_rate.sel(radius=10),
        lambda path: ss.load(path).compute().where(lambda old: old.wavelength < 800),
        lambda path: xr.concat([rate(wavelength=[300]), ss.load(path).decay_rate], "wavelength"),
        xr.load_dataset,
    ],
)
def test_a_damaged_file_is_refused(given, tmp_path):
    old, path = rate().compute(), tmp_path / "old.nc"
    ss.save(old, path)
    data = bytearray(path.read_bytes())
    data[data.index(old.values[77, 0, 1].tobytes())] ^= 1
    path.write_bytes(data)
    with pytest.raises(ValueError, match="checksums of decay_rate do not match"):
        rate(reuse=given(path))


def test_a_slice_that_xarray_saved_is_not_called_damaged(tmp_path):
    ss.save(marked(rate()), tmp_path / "old.nc")
    xr.load_dataset(tmp_path / "old.nc").isel(radius=[1]).to_netcdf(tmp_path / "slice.nc")
    assert recomputed(tmp_path / "slice.nc", [612]) == {612}


def test_values_in_memory_outlive_their_file(tmp_path):
    with through_file(marked(rate()), tmp_path / "old.nc").to_dataset() as stored:
        old = stored.compute()
    (tmp_path / "old.nc").unlink()
    assert recomputed(old, [612]) == {612}
