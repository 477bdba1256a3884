#include "methods/problem.h"

#include "methods/functions.h"
#include "support/dense.h"

problem quadratic(talweg_task task, const plain *a, const double *b) {
    return (problem){.name = task == TALWEG_SOLVE ? "solve" : "lstsq",
                     .task = task,
                     .n = a->cols,
                     .a = a,
                     .matrix = matrix_of(a, AS_CSR32),
                     .b = scratch_copy(b, a->rows, sizeof *b)};
}

problem dense_system(int64_t n, const double *a, const double *b) {
    return quadratic(TALWEG_SOLVE, plain_from_dense(n, n, a), b);
}

static int call_function(void *user, int64_t n, const double *x, double *value, double *gradient,
                         void *stream) {
    (void)stream;
    memset(gradient, 0, (size_t)n * sizeof *gradient);
    *value = (*(function *)user)(n, x, gradient);
    return 0;
}

static void destroy_objective(void *objective) {
    talweg_objective_destroy(objective);
}

talweg_objective *keep_objective(talweg_objective *objective) {
    return keep(objective, destroy_objective);
}

problem smooth(function f, int64_t n, const double *x0) {
    talweg_objective *objective = NULL;
    MUST(talweg_objective_from_callback(n, call_function, scratch_copy(&f, 1, sizeof f),
                                        TALWEG_HOST, &objective, &error));
    return (problem){.name = "minimize",
                     .task = TALWEG_MINIMIZE,
                     .n = n,
                     .x0 = scratch_copy(x0, n, sizeof *x0),
                     .f = f,
                     .objective = keep_objective(objective)};
}

problem built_in(const char *name, int64_t n, double perturbation) {
    talweg_objective *objective = NULL;
    MUST(talweg_objective_from_test_function(name, n, &objective, &error));
    double *x0 = filled(n, NAN);
    talweg_objective_start(objective, perturbation, 1, x0);
    problem p = {.name = scratch_text("%s of %d", name, (int)n),
                 .task = TALWEG_MINIMIZE,
                 .n = n,
                 .x0 = x0,
                 .objective = keep_objective(objective)};
    for (int k = 0; k < TEST_FUNCTIONS; k++) {
        p.f = among(name, test_functions[k].name) ? test_functions[k].f : p.f;
    }
    return p;
}

problem sample(talweg_task task, int64_t n) {
    reseed(n);
    if (task == TALWEG_MINIMIZE) {
        return smooth(bowl, n, drawn(n, -2, 2));
    }
    int64_t rows = task == TALWEG_SOLVE ? n : 2 * n + 1;
    double *a = task == TALWEG_SOLVE ? dense_random_spd(n, 60) : drawn(rows * n, -1, 1);
    double *units = drawn(n, 0.6, 1.6);
    for (int64_t k = 0; k < rows * n; k++) {
        a[k] *= units[k % n] * (task == TALWEG_SOLVE ? units[k / n] : 1);
    }
    return quadratic(task, plain_from_dense(rows, n, a), drawn(rows, -3, 3));
}

double *excess_at(const problem *p, const double *x) {
    return combined(p->a->rows, 1, plain_times(p->a, false, x), -1, p->b);
}

double *gradient_at(const problem *p, const double *x, double *value) {
    double f = 0;
    double *g = NULL;
    if (p->task == TALWEG_MINIMIZE) {
        g = filled(p->n, 0);
        f = p->f(p->n, x, g);
    } else if (p->task == TALWEG_SOLVE) {
        g = excess_at(p, x);
        f = dot(p->n, x, combined(p->n, 0.5, g, -0.5, p->b));
    } else {
        double *r = excess_at(p, x);
        g = combined(p->n, 1, plain_times(p->a, true, r), p->damp * p->damp, x);
        f = (dot(p->a->rows, r, r) + pow(p->damp * norm(p->n, x), 2)) / 2;
    }
    if (value) {
        *value = f;
    }
    return g;
}

double *hessian_times(const problem *p, const double *v) {
    double *av = plain_times(p->a, false, v);
    return p->task == TALWEG_SOLVE
               ? av
               : combined(p->n, 1, plain_times(p->a, true, av), p->damp * p->damp, v);
}

double *hessian_of(const problem *p) {
    double *hessian = dense_identity(p->n);
    for (double *row = hessian; row < hessian + p->n * p->n; row += p->n) {
        memcpy(row, hessian_times(p, row), (size_t)p->n * sizeof *row);
    }
    return hessian;
}

double *minimiser_of(const problem *p) {
    double *g = gradient_at(p, filled(p->n, 0), NULL);
    return scaled(p->n, -1, dense_times(p->n, dense_inverse(p->n, hessian_of(p)), g));
}
