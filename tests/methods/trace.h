/* A run's iterates, with gradients from the tests' own arithmetic.
 *
 * A method preconditioned by M = LL' is the plain method in the variables y = inverse(L) x. A trace
 * is given in those variables, so one textbook formula checks it under every preconditioner. */
#ifndef TESTS_METHODS_TRACE_H
#define TESTS_METHODS_TRACE_H

#include "methods/problem.h"

typedef enum preconditioner {
    NO_PRECOND,
    JACOBI,
    SPARSE_PRECOND,
    DENSE_PRECOND,
    DIAGONAL_PRECOND,
    CALLBACK_PRECOND,
    PRECONDITIONERS
} preconditioner;

typedef struct setting {
    problem problem;
    const char *precond;
    const talweg_matrix *precond_matrix;
    const double *m, *factor; /* M and L */
    const double *hessian;    /* L'AL, for a quadratic */
} setting;

setting setting_of(problem p, preconditioner kind);

/* Sets *s to setting number `index` of a sample problem of each of `tasks` under each
 * preconditioner, least squares with damping and without. False past the last. */
bool nth_setting(int index, unsigned tasks, int64_t n, setting *s);

typedef struct state {
    double f;
    const double *x, *g;
    const double *s, *y, *d; /* what leaves this state: the changes in x and g, and s / step */
    double step, beta;
} state;

typedef struct trace {
    const char *label;
    outcome outcome;
    int64_t n, steps;
    const state *at; /* steps + 1 of them */
} trace;

/* `options` come from options_to_watch. Checks the history's objective and gradient norm too. */
trace trace_of(const setting *s, talweg_options options);

/* Says at which step a check failed, and returns whether it held. */
bool expect_small(const trace *t, int64_t k, const char *what, double error, double tolerance);

#endif
