"""BLAS threads."""

from threadpoolctl import threadpool_info

from sapg_core.parallel import blas_threads


def test_blas_threads_are_held_and_restored():
    def counts():
        return [library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"]

    before = counts()
    with blas_threads(0):
        with blas_threads(0):
            pass
        assert set(counts()) == {1}
    assert counts() == before
