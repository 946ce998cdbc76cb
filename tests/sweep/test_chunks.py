"""Chunks for costly solvers, and sweeps beyond the memory."""

import tracemalloc

import dask
import numpy as np
import pytest
import xarray as xr

import sphstudy as ss
from sphstudy._sweep import Output, apply


def chunks_for(sizes, **costs):
    given = {name: xr.DataArray(np.arange(size), dims=name) for name, size in sizes.items()}
    inputs = {name: value.variable for name, value in given.items()}
    result = apply(
        print,
        coordinates=given,
        inputs=inputs,
        outputs=[Output("v", float)],
        chunks="auto",
        **costs,
    )
    return {dim: lengths[0] for dim, lengths in result.chunks.items()}


def test_points_that_share_a_setup_stay_together():
    sizes = {"wavelength": 100, "distance": 500}
    chunks = chunks_for(sizes, cost=1e3, setup=5e8, sharing=["distance"])
    assert chunks == {"wavelength": 1, "distance": 500}


def test_they_are_parted_where_the_points_cost_more_than_the_setup():
    sizes = {"wavelength": 4, "distance": 4096}
    chunks = chunks_for(sizes, cost=1e7, setup=1e8, sharing=["distance"])
    assert chunks == {"wavelength": 1, "distance": 64}


def test_a_slight_setup_leaves_blocks_squarish():
    sizes = {"wavelength": 16384, "gap": 16384}
    assert chunks_for(sizes, cost=2, setup=500, sharing=["wavelength"])["wavelength"] == 2048


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("chunks", [{"a": 700, "b": (1, 299, 200)}, {"a": 1500, "b": 300}])
def test_the_blocks_of_a_large_result_are_joined_in_order(chunks, threads):
    a, b = np.arange(1500.0), np.arange(500.0)
    outputs = {"v": {"dims": {"n": [1, 2]}}}
    result = ss.sweep(
        lambda a, b: (a + 1j * b)[..., None] * [1, 2], a=a, b=b, outputs=outputs, chunks=chunks
    )
    expected = (a[:, None] + 1j * b)[..., None] * [1, 2]
    both = xr.Dataset({"v": result, "twice": 2 * result}).compute(num_workers=threads)
    assert np.array_equal(both.v, expected)
    assert np.array_equal(both.twice, 2 * expected)


@pytest.mark.parametrize("solver", [ss.decay_rate, ss.self_field, ss.emission])
@pytest.mark.parametrize("chunks", ["auto", {"radius": 7}, {"wavelength": 70, "distance": 30}])
def test_a_large_grid_is_computed_in_its_place(solver, chunks):
    call = {"wavelength": np.linspace(500, 900, 150), "sphere": ["gold", "silver"]}
    call |= {"radius": np.linspace(5, 9, 20), "distance": np.geomspace(0.1, 1, 50)}
    call |= {} if solver is ss.self_field else {"model": "quasistatic"}
    expected, lazy = solver(**call, chunks=None), solver(**call, chunks=chunks)
    first = lazy.compute(num_workers=2)
    xr.testing.assert_allclose(first, expected, rtol=1e-12, atol=0)
    first *= 0  # It is the user's now: no later computation reads it or writes to it.
    xr.testing.assert_allclose((2 * lazy).compute(), 2 * expected, rtol=1e-12, atol=0)
    xr.testing.assert_equal(first, 0 * expected)


def test_a_large_result_takes_its_memory_once_even_if_a_graph_has_it_twice():
    axis = np.arange(2000.0)
    result = ss.sweep(np.add, a=axis, b=axis, chunks={"a": 100, "b": -1}).data
    tracemalloc.start()
    values = result.compute(num_workers=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # Older dask asks for the last step only when the blocks are done.
    assert peak < (1.5 if hasattr(dask.threaded, "ContextAwareThreadPoolExecutor") else 3) * 32e6
    later = dask.delayed(np.negative)(result)
    for _ in range(2):
        both = dask.compute(result, later, num_workers=2)
        assert np.array_equal(both, [values, -values])
    assert np.array_equal(values, axis[:, None] + axis)


def test_a_large_result_may_be_changed_in_place():
    axis = np.arange(1200.0)
    result = ss.sweep(np.add, a=axis, b=axis, chunks={"a": 600, "b": 600}).data
    result[result.rechunk(500) > 9] = 9
    assert np.array_equal(result.compute(), np.minimum(axis[:, None] + axis, 9))


def cube(side, **more):
    axis = np.arange(float(side))
    return ss.sweep(lambda a, b, c: a + b + c, a=axis, b=axis, c=axis, **more)


def test_one_value_of_a_trillion_spells_out_no_other_task():
    def counting(graph, keys, **_):
        from dask.local import get_sync

        tasks.append(len(dict(graph if hasattr(graph, "keys") else graph.__dask_graph__())))
        return get_sync(graph, keys)

    tasks = []
    assert cube(10**4)[1, 5000, -1].compute(scheduler=counting) == 15_000
    assert tasks[0] < 10


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: cube(10**5), r"1e\+15 points \(7.11 PiB\).*fewer values"),
        (lambda: cube(10**4, chunks=None), "7.28 TiB.*Leave out chunks=None"),
        (lambda: cube(10**4).values, "7.28 TiB.*Select a part"),
        (lambda: cube(10**4).compute(), "7.28 TiB.*Select a part"),
        (lambda: cube(200, chunks=dict.fromkeys("abc", 1)), "longer chunks"),
    ],
)
def test_what_cannot_fit_is_refused(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()


@pytest.mark.parametrize(
    ("membership", "file"),
    [
        ("0::/slurm/job_7/step_0", "slurm/job_7/memory.max"),
        ("0::/", "memory.max"),
        ("5:cpu:/\n4:memory:/slurm/job_7", "memory/slurm/job_7/memory.limit_in_bytes"),
    ],
)
def test_the_limit_of_a_job_counts(membership, file, tmp_path, monkeypatch):
    (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / "memory.max").write_text("max\n")
    (tmp_path / file).write_text(f"{2**28}\n")
    (tmp_path / "cgroup").write_text(membership)
    monkeypatch.setattr("sphstudy._sweep.memory._GROUPS", tmp_path)
    monkeypatch.setattr("sphstudy._sweep.memory._MEMBERSHIPS", tmp_path / "cgroup")
    with pytest.raises(ValueError, match=r"may use 256\.00 MiB"):
        cube(400).compute()


def test_the_limit_of_a_process_counts(monkeypatch):
    resource = pytest.importorskip("resource")
    monkeypatch.setattr(resource, "getrlimit", lambda _: (2**28, resource.RLIM_INFINITY))
    with pytest.raises(ValueError, match=r"may use 256\.00 MiB"):
        cube(400, chunks=None)
