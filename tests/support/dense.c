#include "support/dense.h"

double *dense_identity(int64_t n) {
    double *a = filled(n * n, 0);
    for (int64_t i = 0; i < n; i++) {
        a[i * n + i] = 1;
    }
    return a;
}

double *dense_transpose(int64_t n, const double *a) {
    double *transpose = filled(n * n, 0);
    for (int64_t k = 0; k < n * n; k++) {
        transpose[k] = a[k % n * n + k / n];
    }
    return transpose;
}

double *dense_times(int64_t n, const double *a, const double *x) {
    double *y = filled(n, 0);
    for (int64_t i = 0; i < n; i++) {
        y[i] = dot(n, a + i * n, x);
    }
    return y;
}

double *dense_product(int64_t n, const double *a, const double *b) {
    double *columns = dense_transpose(n, b);
    double *product = filled(n * n, 0);
    for (int64_t k = 0; k < n * n; k++) {
        product[k] = dot(n, a + k / n * n, columns + k % n * n);
    }
    return product;
}

double *dense_plus_outer(int64_t n, const double *a, double factor, const double *u,
                         const double *v) {
    double *sum = filled(n * n, 0);
    for (int64_t k = 0; k < n * n; k++) {
        sum[k] = a[k] + factor * (u[k / n] * v[k % n]);
    }
    return sum;
}

double *dense_cholesky(int64_t n, const double *a) {
    double *l = filled(n * n, 0);
    for (int64_t i = 0; i < n; i++) {
        for (int64_t j = 0; j <= i; j++) {
            double rest = a[i * n + j] - dot(j, l + i * n, l + j * n);
            if (i == j && !(rest > 0)) {
                return NULL;
            }
            l[i * n + j] = i == j ? sqrt(rest) : rest / l[j * n + j];
        }
    }
    return l;
}

/* Gauss-Jordan elimination in place. */
double *dense_inverse(int64_t n, const double *a) {
    double *inverse = scaled(n * n, 1, a);
    for (int64_t p = 0; p < n; p++) {
        double pivot = inverse[p * n + p];
        inverse[p * n + p] = 1;
        for (int64_t j = 0; j < n; j++) {
            inverse[p * n + j] /= pivot;
        }
        for (int64_t i = 0; i < n; i++) {
            double factor = i == p ? 0 : inverse[i * n + p];
            inverse[i * n + p] -= factor;
            for (int64_t j = 0; j < n; j++) {
                inverse[i * n + j] -= factor * inverse[p * n + j];
            }
        }
    }
    return inverse;
}

/* Bisects for the shift past which sign (a - shift I) is no longer positive definite. */
static double edge_of_spectrum(int64_t n, const double *a, double sign) {
    double low = 0;
    double high = 2 * norm(n * n, a);
    for (int k = 0; k < 60; k++) {
        double shift = (low + high) / 2;
        bool definite =
            dense_cholesky(n, combined(n * n, sign, a, -sign * shift, dense_identity(n))) != NULL;
        *(definite == (sign > 0) ? &low : &high) = shift;
    }
    return low;
}

double dense_least_eigenvalue(int64_t n, const double *a) {
    return edge_of_spectrum(n, a, 1);
}

double dense_greatest_eigenvalue(int64_t n, const double *a) {
    return edge_of_spectrum(n, a, -1);
}

double *dense_random_spd(int64_t n, double condition) {
    double *a = dense_identity(n);
    for (int64_t i = 1; i < n; i++) {
        double place = i == n - 1 ? (double)i : (double)i + draw(-0.3, 0.3);
        a[i * n + i] += (condition - 1) * place / (double)(n - 1);
    }
    for (int64_t k = 0; k < n; k++) {
        double *u = drawn(n, -1, 1);
        double *reflection = dense_plus_outer(n, dense_identity(n), -2 / dot(n, u, u), u, u);
        a = dense_product(n, reflection, dense_product(n, a, reflection));
    }
    return combined(n * n, 0.5, a, 0.5, dense_transpose(n, a));
}
