/* Small square matrices, row-major, by the simplest algorithms. */
#ifndef TESTS_SUPPORT_DENSE_H
#define TESTS_SUPPORT_DENSE_H

#include "support/scratch.h"

double *dense_identity(int64_t n);
double *dense_transpose(int64_t n, const double *a);
double *dense_times(int64_t n, const double *a, const double *x);
double *dense_product(int64_t n, const double *a, const double *b);

/* a + factor u v' */
double *dense_plus_outer(int64_t n, const double *a, double factor, const double *u,
                         const double *v);

/* The lower triangular L with LL' = a; NULL if a is not positive definite. */
double *dense_cholesky(int64_t n, const double *a);

/* For a matrix that needs no pivoting: positive definite or triangular. */
double *dense_inverse(int64_t n, const double *a);

/* The extreme eigenvalues of a positive definite matrix. */
double dense_least_eigenvalue(int64_t n, const double *a);
double dense_greatest_eigenvalue(int64_t n, const double *a);

/* Exactly symmetric, with random eigenvectors and eigenvalues spread from 1 to `condition`. */
double *dense_random_spd(int64_t n, double condition);

#endif
