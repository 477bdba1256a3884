/* Logistic regression against Newton's method on dense arrays. */
#include "methods/data.h"
#include "methods/problem.h"
#include "support/dense.h"

typedef struct regression {
    int64_t rows, n;
    const double *features, *labels; /* a label above `threshold` counts as +1 */
    double threshold, l2;
} regression;

static double *newton_minimiser(const regression *r, double *value) {
    int64_t n = r->n;
    double *x = filled(n, 0);
    const double *g = NULL;
    for (int step = 0; step < 12; step++) {
        const double *hessian = scaled(n * n, r->l2, dense_identity(n));
        g = scaled(n, r->l2, x);
        *value = r->l2 * dot(n, x, x) / 2;
        for (int64_t i = 0; i < r->rows; i++) {
            const double *a = scaled(n, r->labels[i] > r->threshold ? 1 : -1, r->features + i * n);
            double miss = 1 / (1 + exp(dot(n, a, x)));
            *value -= log1p(-miss);
            g = combined(n, 1, g, -miss, a);
            hessian = dense_plus_outer(n, hessian, miss * (1 - miss), a, a);
        }
        x = combined(n, 1, x, -1, dense_times(n, dense_inverse(n, hessian), g));
    }
    cr_assert(norm(n, g) < 1e-11, "the reference did not converge");
    return x;
}

static void expect_newtons_answer(const regression *r, const talweg_matrix *features) {
    const char *methods[] = {"lbfgs", "nh5", "bb1", "bfgs"};
    double value = 0;
    const double *x = newton_minimiser(r, &value);
    talweg_objective *objective = NULL;
    MUST(talweg_objective_logistic(features, r->labels, r->l2, &objective, &error));
    problem p = {.name = scratch_text("logistic of a %s matrix", talweg_matrix_kind(features)),
                 .task = TALWEG_MINIMIZE,
                 .n = r->n,
                 .objective = objective};
    for (int m = 0; m < (thorough() ? COUNT(methods) : 1); m++) {
        outcome o = run(&p, options_for(methods[m]));
        expect_solution(&p, &o, x, 1e-6);
        cr_expect(near(o.result.objective, value, 1e-12), "%s: f is %.17g, not %.17g", o.label,
                  o.result.objective, value);
    }
    talweg_objective_destroy(objective);
}

Test(logistic, a_seeded_problem_in_every_form) {
    enum { ROWS = 90, N = 7 };
    reseed(1);
    const plain *a = plain_random(ROWS, N, 4);
    double *labels = plain_times(a, false, drawn(N, -2, 2));
    for (int i = 0; i < ROWS; i++) {
        labels[i] = labels[i] + draw(-1, 1) > 0 ? 4 : 2;
    }
    regression r = {ROWS, N, plain_to_dense(a, TALWEG_ROW_MAJOR), labels, 3, 0.5};
    for (form as = 0; as < FORMS; as++) {
        expect_newtons_answer(&r, matrix_of(a, as));
    }
}

Test(logistic, huge_margins_do_not_overflow) {
    talweg_objective *objective = NULL;
    MUST(talweg_objective_logistic(matrix_of(plain_from_dense(2, 1, filled(2, 1)), AS_CSR32),
                                   (double[]){1, -1}, 0, &objective, &error));
    problem p = {.name = "logistic", .task = TALWEG_MINIMIZE, .n = 1, .objective = objective};
    p.x0 = filled(1, 5000);
    outcome o = run(&p, options_to_watch(NULL, 0));
    cr_expect(near(o.result.objective, 5000, 1e-15) && near(o.result.gradient_norm, 1, 1e-15));
    talweg_objective_destroy(objective);
}

Test(logistic, heart_scale) {
    const talweg_dataset *data = read_dataset("regression/heart_scale.libsvm");
    const talweg_matrix *features = talweg_dataset_matrix(data);
    regression r = {270, 13, entries_of(features), talweg_dataset_rhs(data), 0, 1};
    cr_assert(talweg_matrix_rows(features) == r.rows && talweg_matrix_cols(features) == r.n);
    expect_newtons_answer(&r, features);
}
