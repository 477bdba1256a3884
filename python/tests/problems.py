"""Seeded problems for the tests."""

import numpy as np
import scipy.sparse as sp


def poisson(side):
    line = sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    return sp.csr_array(sp.kronsum(line, line))


def uneven(side=12):
    """Positive definite, with a diagonal that Jacobi's method would change."""
    return sp.csr_array(poisson(side) + sp.diags_array(np.linspace(0, 9, side * side)))


def rectangle(rows=120, cols=40):
    generator = np.random.default_rng(2)
    values = generator.standard_normal((rows, cols))
    return sp.csr_array(values * (generator.random((rows, cols)) < 0.3))


def draws(size, seed=1):
    return np.random.default_rng(seed).standard_normal(size)
