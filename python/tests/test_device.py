"""Arrays with __cuda_array_interface__. These need a GPU, or an emulator of one."""

import copy
import os
import sys
from types import SimpleNamespace

import gpu
import numpy as np
import pytest
import scipy.sparse.linalg as scipy_linalg
import talweg
from numpy.testing import assert_allclose
from scipy.optimize import rosen, rosen_der

from problems import draws, rectangle, uneven

A, B = uneven(6), draws(36)
X = np.linalg.solve(A.toarray(), B)


@pytest.fixture(autouse=True, scope="module")
def _require_gpu():
    try:
        talweg.solve([[1]], [1], device="cuda")
    except RuntimeError as error:
        if os.environ.get("TALWEG_TEST_REQUIRE_DEVICE"):
            raise
        pytest.skip(str(error))


def assert_solved(result, expected=X):
    assert result.converged and result.device.startswith("cuda:")
    assert_allclose(gpu.to_host(result.x), expected, atol=1e-6)


@pytest.mark.parametrize("index_type", [np.int32, np.int64])
def test_everything_on_the_device(index_type):
    result = talweg.solve(gpu.csr(A, index_type), gpu.Array(B))
    assert_solved(result)
    assert isinstance(result.x, talweg.DeviceArray)
    assert_allclose(result.x.get(), X, atol=1e-6)
    assert talweg.solve(A, gpu.Array(B), result.x, rtol=1e-6).iterations == 0
    for misuse in (np.asarray, copy.copy):
        with pytest.raises(TypeError, match=r"call its get\(\)"):
            misuse(result.x)


def test_x_is_where_b_is():
    assert_solved(talweg.solve(A, gpu.Array(B)))
    assert_solved(talweg.solve(scipy_linalg.aslinearoperator(A), gpu.Array(B)))
    result = talweg.solve(gpu.csr(A), B)
    assert result.device == "cuda:0"
    assert_allclose(result.x, X, atol=1e-6)


def test_out_is_filled_in_place():
    out = gpu.Array(draws(36, 2))
    result = talweg.solve(gpu.csr(A), gpu.Array(B), out, out=out)
    assert result.x is out
    assert_solved(result)


def test_work_on_an_arrays_stream_is_waited_for():
    assert_solved(talweg.solve(gpu.csr(A, kind=gpu.LateArray), gpu.Array(B)))
    assert_solved(talweg.solve(A, gpu.LateArray(B), gpu.LateArray(B)))
    for default_stream in (1, 2):
        assert_solved(talweg.solve(A, gpu.Array(B, stream=default_stream)))


def test_scipys_interfaces():
    x, info = talweg.cg(gpu.csr(A), gpu.Array(B))
    assert info == 0
    assert_allclose(x.get(), scipy_linalg.cg(A, B)[0], atol=1e-10)
    a, b = rectangle(60, 12), draws(60)
    ours = talweg.lsqr(gpu.csr(a), gpu.Array(b), damp=0.5, iter_lim=5)
    theirs = scipy_linalg.lsqr(a, b, damp=0.5, iter_lim=5)
    assert_allclose(ours[0].get(), theirs[0])
    # With damping, SciPy's r1norm is only an estimate.
    assert_allclose(ours[1:9], [*theirs[1:3], np.linalg.norm(b - a @ theirs[0]), *theirs[4:9]])
    with pytest.raises(NotImplementedError, match="calc_var works only"):
        talweg.lsqr(gpu.csr(a), gpu.Array(b), calc_var=True)


def test_an_operator_and_an_objective_get_device_arrays():
    def fun(x):
        on_host = gpu.to_host(x)
        return rosen(on_host), gpu.LateArray(rosen_der(on_host))

    operator = SimpleNamespace(shape=A.shape, matvec=lambda x: gpu.LateArray(A @ gpu.to_host(x)))
    assert_solved(talweg.solve(operator, gpu.Array(B)))
    assert_solved(talweg.minimize(fun, gpu.Array([0.5, 0.5]), atol=1e-8), 1)
    with pytest.raises(ZeroDivisionError):
        talweg.minimize(lambda x: 1 / 0, gpu.Array(B))


def test_a_library_shaped_like_cupy_gets_its_own_arrays_back(monkeypatch):
    class ndarray:
        def __init__(self, base):
            self.base, self.__cuda_array_interface__ = base, base.__cuda_array_interface__

    monkeypatch.setitem(sys.modules, "cupy", SimpleNamespace(ndarray=ndarray, asarray=ndarray))
    matrix = SimpleNamespace(shape=A.shape, format="coo", tocsr=lambda: gpu.csr(A))
    result = talweg.solve(matrix, ndarray(gpu.Array(B)))
    assert isinstance(result.x, ndarray)
    assert_solved(result)


def test_the_run_goes_to_the_gpu_that_has_the_arrays():
    if gpu.count() < 2:
        pytest.skip("there is only one GPU")
    gpu.call("cudaSetDevice", 1)
    a, b = gpu.csr(A), gpu.Array(B)
    gpu.call("cudaSetDevice", 0)
    result = talweg.solve(a, b)
    assert result.device == "cuda:1"
    assert_allclose(result.x.get(), X, atol=1e-6)
    with pytest.raises(ValueError, match="must share one GPU"):
        talweg.solve(a, gpu.Array(B))


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        (lambda: {"b": gpu.Array(B.astype(np.float32))}, TypeError, "b holds float32"),
        (lambda: {"b": gpu.Array(B[:5])}, ValueError, r"b has the shape \(5,\)"),
        (lambda: {"b": gpu.Array(B, strides=(16,))}, TypeError, "must be a contiguous"),
        (lambda: {"b": gpu.Array(B, mask=B)}, TypeError, "b is masked"),
        (lambda: {"b": gpu.Array(B, stream=0)}, ValueError, "the stream 0"),
        (lambda: {"b": gpu.Array(B, data=(B.ctypes.data, False))}, ValueError, "not in GPU memory"),
        (lambda: {"x0": B}, TypeError, "x0 is on the host"),
        (lambda: {"b": B, "x0": gpu.Array(B)}, TypeError, "x0 is on a device"),
        (lambda: {"A": gpu.Array(A.toarray())}, TypeError, "A is a dense device array"),
        (lambda: {"A": gpu.csr(A, np.int16)}, TypeError, "both int32 or both int64"),
        (lambda: {"A": gpu.csr(A)._replace(data=A.data)}, TypeError, "some on the host"),
        (lambda: {"A": gpu.csr(A)._replace(data=gpu.Array(B))}, ValueError, "of the shapes"),
        (lambda: {"device": "cpu"}, ValueError, "the arrays are on cuda:0"),
    ],
)
def test_bad_input_names_its_cause(change, error, message):
    with pytest.raises(error, match=message):
        talweg.solve(**{"A": A, "b": gpu.Array(B), **change()})
