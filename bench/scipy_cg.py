#!/usr/bin/env python3
"""Times talweg.cg beside scipy.sparse.linalg.cg on a 3-D Poisson matrix, conversion included.

Run it in an environment that has the package: pip install . && python bench/scipy_cg.py
"""

import argparse
import sys
import time
from statistics import median
from typing import Any

import numpy as np
import scipy
import scipy.sparse
import scipy.sparse.linalg
import talweg

TOLERANCE = 1e-8
TARGET = 4


def poisson(side: int) -> Any:
    line = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(side, side))
    return scipy.sparse.kronsum(scipy.sparse.kronsum(line, line), line, format="csr")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=128)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    a = poisson(options.side)
    b = np.random.default_rng(1).uniform(-1, 1, a.shape[0])

    solvers = {"Talweg": talweg.cg, "SciPy": scipy.sparse.linalg.cg}
    seconds: dict[str, list[float]] = {name: [] for name in solvers}
    for _ in range(options.repeats):
        for name, cg in solvers.items():
            started = time.perf_counter()
            x, info = cg(a, b, rtol=TOLERANCE)
            seconds[name].append(time.perf_counter() - started)
            residual = np.linalg.norm(b - a @ x) / np.linalg.norm(b)
            if info != 0 or not residual <= 1.01 * TOLERANCE:
                sys.exit(f"{name} returned {info}, with a true residual of {residual:.2e}")

    ours, theirs = (median(times) for times in seconds.values())
    print(
        f"{options.side}³ to {TOLERANCE:g}: talweg.cg {ours:.2f} s, SciPy {scipy.__version__} "
        f"{theirs:.2f} s, ratio {theirs / ours:.2f}x, target {TARGET}x"
    )


if __name__ == "__main__":
    main()
