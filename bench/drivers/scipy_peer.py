"""SciPy's part in the benchmark. The layout of a .csr file is in problem.h.

lsqr FILE.csr FEW,MANY            times an iteration, as the difference between two runs
convert FILE.mtx FILE.csr b|x     reads Matrix Market, and adds b: random, or Ax for a random x
"""

import json
import sys
import time
from collections.abc import Callable
from importlib import import_module

# By name, so that type checking needs neither package nor their stubs.
np = import_module("numpy")
io, sparse, linalg = (import_module(f"scipy.{name}") for name in ("io", "sparse", "sparse.linalg"))


def convert(source: str, target: str, random: str) -> dict[str, float]:
    a = sparse.csr_matrix(io.mmread(source))
    a.sum_duplicates()
    draws = np.random.default_rng(1).uniform(-1, 1, a.shape[0])
    b = a @ draws if random == "x" else draws
    with open(target, "wb") as file:
        np.concatenate([a.shape, a.indptr, a.indices]).astype(np.int32).tofile(file)
        np.concatenate([a.data, b]).astype(np.float64).tofile(file)
    return {"entries": a.nnz}


def lsqr(path: str, lengths: str) -> dict[str, float]:
    with open(path, "rb") as file:
        rows, cols = np.fromfile(file, np.int32, 2)
        offsets = np.fromfile(file, np.int32, rows + 1)
        columns = np.fromfile(file, np.int32, offsets[-1])
        values, b = np.split(np.fromfile(file, np.float64), [offsets[-1]])
    a = sparse.csr_matrix((values, columns, offsets), (rows, cols))
    few, many = map(int, lengths.split(","))
    seconds = {}
    for length in (1, few, many):  # the first warms up
        started = time.perf_counter()
        x, _, iterations, *_ = linalg.lsqr(a, b, atol=0, btol=0, conlim=0, iter_lim=length)
        seconds[length] = time.perf_counter() - started
        if iterations != length:
            sys.exit(f"the run took {iterations} iterations, not {length}")
    return {
        "seconds": (seconds[many] - seconds[few]) / (many - few),
        "residual": np.linalg.norm(a.T @ (b - a @ x)) / np.linalg.norm(a.T @ b),
    }


if __name__ == "__main__":
    commands: dict[str, Callable[..., dict[str, float]]] = {
        "lsqr": lsqr,
        "convert": convert,
    }
    if len(sys.argv) < 4 or sys.argv[1] not in commands:
        sys.exit(__doc__)
    print(json.dumps(commands[sys.argv[1]](*sys.argv[2:])))
