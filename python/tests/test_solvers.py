"""solve, lstsq and minimize on host arrays, against dense answers."""

import importlib.metadata
import importlib.resources
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp
import talweg
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import rosen, rosen_der
from scipy.sparse.linalg import aslinearoperator

from problems import draws, poisson, rectangle, uneven


def with_index_types(a, offsets, columns):
    return talweg.CSR(a.data, a.indices.astype(columns), a.indptr.astype(offsets), a.shape)


def with_repeats_backwards(a):
    pieces = np.split(np.arange(a.nnz), a.indptr[1:-1])
    order = np.concatenate([np.tile(piece[::-1], 2) for piece in pieces])
    return sp.csr_array((a.data[order] / 2, a.indices[order], 2 * a.indptr), shape=a.shape)


FORMS = {
    "csr_array": sp.csr_array,
    "csr_matrix": sp.csr_matrix,
    "csc": sp.csc_array,
    "coo": sp.coo_array,
    "bsr": sp.bsr_array,
    "lil": sp.lil_array,
    "dok": sp.dok_array,
    "repeats": with_repeats_backwards,
    "int64": lambda a: with_index_types(a, np.int64, np.int64),
    "mixed indices": lambda a: with_index_types(a, np.uint64, np.int16),
    "dense": lambda a: a.toarray(),
    "by columns": lambda a: np.asfortranarray(a.toarray()),
    "strided": lambda a: np.repeat(a.toarray(), 2, axis=1)[:, ::2],
    "big-endian": lambda a: a.toarray().astype(">f8"),
    "lists": lambda a: a.toarray().tolist(),
    "LinearOperator": aslinearoperator,
    "duck": lambda a: SimpleNamespace(shape=a.shape, matvec=a.dot, rmatvec=a.T.dot),
}
every_form = pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)


def rosenbrock(x):
    return rosen(x), rosen_der(x)


@every_form
def test_solve(form):
    a, b = uneven(), draws(144)
    result = talweg.solve(form(a), b, rtol=1e-12)
    assert result.converged and result.status == "converged"
    assert_allclose(result.x, np.linalg.solve(a.toarray(), b), atol=1e-10)


@every_form
@pytest.mark.parametrize("shape", [(120, 40), (30, 70)])
def test_damped_least_squares(form, shape):
    a, b = rectangle(*shape), draws(shape[0])
    normal = (a.T @ a).toarray() + 0.25 * np.eye(shape[1])
    result = talweg.lstsq(form(a), b, damp=0.5)
    assert result.converged
    assert_allclose(result.x, np.linalg.solve(normal, a.T @ b), atol=1e-10)


@pytest.mark.parametrize("dtype", [np.int8, np.int64, np.float32])
def test_other_real_types_are_converted(dtype):
    a, b = poisson(5), np.arange(25)
    result = talweg.solve(a.astype(dtype), b.astype(dtype)[:, None])
    assert_allclose(result.x, np.linalg.solve(a.toarray(), b), rtol=1e-6)


def test_a_square_csc_matrix_is_not_transposed_for_least_squares():
    a, b = rectangle(20, 20) + 5 * sp.eye_array(20), draws(20)
    assert_allclose(talweg.lstsq(sp.csc_array(a), b).x, np.linalg.solve(a.toarray(), b))


@pytest.mark.parametrize("method", talweg.methods("minimize"))
def test_every_nonlinear_method(method):
    def fun(x):
        return np.sum(np.exp(x) - weights * x), np.exp(x) - weights

    weights = np.linspace(1, 3, 6)
    atol = 0.05 if method == "mean-gradient" else 1e-6  # its error falls only as 1/sqrt(k)
    result = talweg.minimize(fun, np.zeros(6), method=method, atol=atol, max_iter=1e4)
    assert result.converged and result.method == method
    assert_allclose(result.x, np.log(weights), atol=2 * atol)


def test_a_separate_gradient_gives_the_same_run():
    together = talweg.minimize(rosenbrock, [-1.2, 1])
    apart = talweg.minimize(rosen, [-1.2, 1], jac=rosen_der)
    assert_allclose(together.x, 1, atol=1e-5)
    assert_array_equal(together.x, apart.x)


def test_the_result_describes_x():
    a, b = uneven(), draws(144)
    result = talweg.solve(a, b, max_iter=5, threads=1)
    residual = np.linalg.norm(b - a @ result.x)
    assert (result.converged, result.status, result.iterations) == (False, "max_iterations", 5)
    assert (result.method, result.device, result.precond) == ("cg", "cpu", "jacobi")
    assert result.threads == 1
    assert_allclose([result.residual_norm, result.gradient_norm], residual)
    assert_allclose(result.relative_residual, residual / np.linalg.norm(b))
    assert_allclose(result.objective, result.x @ (a @ result.x / 2 - b))
    assert_array_equal(result.history["iteration"], range(6))
    assert_allclose(result.history["gradient_norm"][[0, -1]], [np.linalg.norm(b), residual])
    assert len(talweg.solve(a, b, history=False).history) == 0


@pytest.mark.parametrize("scale", [1, 1e-100, 1e100])
@pytest.mark.parametrize("precond", ["none", "jacobi"])
def test_the_estimates_are_exact_once_the_space_is_spanned(scale, precond):
    a = draws((9, 4))
    columns = a / np.linalg.norm(a, axis=0) if precond == "jacobi" else a * scale
    result = talweg.lstsq(a * scale, draws(9, 3), max_iter=4, precond=precond)
    norm = np.linalg.norm(columns)
    assert_allclose(result.matrix_norm, norm)
    assert_allclose(result.condition, norm * np.linalg.norm(np.linalg.pinv(columns)))
    assert_allclose(result.x_norm, np.linalg.norm(result.x))


def test_an_indefinite_matrix_is_no_success():
    result = talweg.solve(np.array([[1.0, 2], [2, 1]]), [1, -1])
    assert (result.converged, result.status) == (False, "not_positive_definite")


@pytest.mark.parametrize("form", [np.asarray, sp.csr_array, aslinearoperator])
def test_an_exact_preconditioner_takes_one_step(form):
    a = uneven(5)
    inverse = np.linalg.inv(a.toarray())
    result = talweg.solve(a, draws(25), precond=form((inverse + inverse.T) / 2))
    assert (result.converged, result.iterations, result.precond) == (True, 1, "given")


def test_inputs_stay_as_they_were_and_out_is_filled():
    a, b, x0 = with_repeats_backwards(uneven()), draws(144), draws(144, 2)
    inputs = a.data, a.indices, b, x0
    before = [array.copy() for array in inputs]
    for array in inputs:
        array.flags.writeable = False
    out = np.empty(144)
    assert talweg.solve(a, b, x0, out=out).x is out
    assert_allclose(a @ out, b, atol=1e-6)
    assert talweg.solve(a, b, out, out=out).iterations == 0
    for array, original in zip(inputs, before, strict=True):
        assert_array_equal(array, original)


@pytest.mark.parametrize("form", ["csr_array", "csc", "int64", "dense", "by columns"])
def test_arrays_of_the_right_type_are_not_copied(form):
    a = FORMS[form](poisson(45 if form in ("dense", "by columns") else 200))
    b, x0, out = (np.ones(a.shape[0]) for _ in range(3))
    tracemalloc.start()  # it sees NumPy's allocations, and not the library's
    talweg.solve(a, b, x0, out=out, max_iter=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < b.nbytes / 2


@pytest.mark.parametrize(
    "options",
    [
        {"rtol": 0.1},
        {"atol": 0.1},
        {"max_iter": 3},
        {"time_limit": 1e-9},
        {"memory": 2},
        {"line_search": "strong-wolfe"},
        {"c1": 0.49},
        {"c2": 0.2},
        {"method": "prp", "restart": 2},
        {"method": "broyden", "phi": 0.1},
        {"method": "aligned", "lambda_min": 0.01},
        {"method": "aligned", "align_abs": 1e3},
        {"method": "aligned", "align_rel": 10},
        {"method": "mean-gradient", "rtol": 0.01, "stop": "mean"},
    ],
    ids=str,
)
def test_each_option_changes_the_run(options):
    def run(**keywords):
        if keywords.get("method") in ("aligned", "mean-gradient"):
            return talweg.solve(uneven(), draws(144), **keywords).x
        return talweg.minimize(rosenbrock, [-1.2, 1, 0], **keywords).x

    *common, _ = options.items()
    assert not np.array_equal(run(**options), run(**dict(common)))


A, B = poisson(2), np.ones(4)


@pytest.mark.parametrize(
    ("a", "b", "options", "error", "message"),
    [
        (A, np.ones(5), {}, ValueError, r"b has the shape \(5,\)"),
        (A, np.ones((2, 2)), {}, ValueError, r"b has the shape \(2, 2\)"),
        (A, B * np.nan, {}, ValueError, "entry 1 of b is -?nan"),
        (A, B * 1j, {}, TypeError, "b holds complex128"),
        (A, np.ma.masked_less(B, 2), {}, TypeError, "b has masked entries"),
        (A * 1j, B, {}, TypeError, "A holds complex128"),
        (A * np.inf, B, {}, ValueError, "inf"),
        (B, B, {}, ValueError, "must be a matrix"),
        (np.zeros((0, 0)), [], {}, ValueError, "nothing to solve"),
        (A[:3], B[:3], {}, ValueError, "square"),
        (sp.triu(A, format="csc"), B, {}, ValueError, "symmetric"),
        (talweg.CSR([1.0], [0], [0, 1], (4, 4)), B, {}, ValueError, "has 4 rows, but indptr"),
        (talweg.CSR([1.0], [0], [0, 9], (1, 1)), [1], {}, ValueError, "ends at 9"),
        (talweg.CSR([1.0], [7], [0, 1], (1, 1)), [1], {}, ValueError, r"columns\[0\] is 7"),
        (talweg.CSR([1.0], [0.5], [0, 1], (1, 1)), [1], {}, TypeError, "must hold integers"),
        (A, B, {"x0": [1]}, ValueError, "x0 has the shape"),
        (A, B, {"out": np.ones(8)[::2]}, TypeError, "out must be"),
        (A, B, {"out": np.ones(3)}, ValueError, "out has the shape"),
        (A, B, {"tol": 1}, TypeError, "there is no option 'tol'"),
        (A, B, {"rtol": -1}, ValueError, "rtol is -1"),
        (A, B, {"rtol": "tight"}, ValueError, "rtol cannot be 'tight'"),
        (A, B, {"max_iter": 2.5}, ValueError, "cannot be 2.5"),
        (A, B, {"threads": 2**40}, ValueError, "threads cannot be"),
        (A, B, {"stop": "soon"}, ValueError, "stop is 'soon'"),
        (A, B, {"monitor": 3}, TypeError, "monitor must be callable"),
        (A, B, {"method": "lsqr"}, ValueError, "does not fit this problem"),
        (A, B, {"method": "x" + "é" * 99}, ValueError, "there is no method"),
        (A, B, {"precond": np.eye(3)}, ValueError, "preconditioner is 3 by 3"),
        (A, B, {"device": "cuda:99"}, RuntimeError, "CUDA|GPU"),
    ],
)
def test_bad_input_names_its_cause(a, b, options, error, message):
    with pytest.raises(error, match=message):
        talweg.solve(a, b, **options)


def test_least_squares_needs_the_transposed_product():
    with pytest.raises(ValueError, match="products with A'"):
        talweg.lstsq(SimpleNamespace(shape=A.shape, matvec=A.dot), B)


def test_the_package_is_typed_and_has_the_librarys_version():
    assert importlib.resources.files("talweg").joinpath("py.typed").is_file()
    assert talweg.__version__ == importlib.metadata.version("talweg")
