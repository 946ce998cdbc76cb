"""BLAS has one thread while blocks run side by side, and is the user's again afterwards."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import threadpoolctl

import sphstudy as ss


def blas_threads():
    pools = threadpoolctl.ThreadpoolController().select(user_api="blas").info()
    return {pool["num_threads"] for pool in pools}


def test_the_limit_is_lifted_when_the_block_that_set_it_ends_first():
    before = blas_threads()
    if before == {1}:
        pytest.skip("BLAS has one thread anyway")
    began, seen = [threading.Event(), threading.Event()], []

    def overlap(a):
        began[a.item()].set()
        if a.item() == 0:
            assert began[1].wait(30)
        else:
            first.result(30)
        seen.append(blas_threads())
        return a + 0.0

    values = ss.sweep(overlap, a=[0, 1], outputs={"v": float}, chunks={"a": 1})
    with ThreadPoolExecutor(2) as pool:  # Its threads outlive the blocks, as dask's do.
        first = pool.submit(values[0].compute, scheduler="sync")
        assert began[0].wait(30)
        pool.submit(values[1].compute, scheduler="sync").result(30)
        assert seen == [{1}, {1}]
        assert blas_threads() == before
        with threadpoolctl.threadpool_limits(1):
            assert blas_threads() == {1}
