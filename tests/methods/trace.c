#include "methods/trace.h"

#include "support/dense.h"

static double *inverse_diagonal(int64_t n, const double *a) {
    double *inverse = filled(n, 0);
    for (int64_t i = 0; i < n; i++) {
        inverse[i] = 1 / a[i * n + i];
    }
    return inverse;
}

static void choose_preconditioner(setting *s, preconditioner kind) {
    int64_t n = s->problem.n;
    if (kind == NO_PRECOND) {
        s->precond = "none";
        s->m = dense_identity(n);
    } else if (kind == JACOBI) {
        s->precond = "jacobi";
        s->m = plain_to_dense(plain_diagonal(n, inverse_diagonal(n, hessian_of(&s->problem))),
                              TALWEG_ROW_MAJOR);
    } else if (kind == DIAGONAL_PRECOND) {
        double *diagonal = drawn(n, 0.1, 0.3);
        talweg_matrix *matrix = NULL;
        MUST(talweg_matrix_from_diagonal(n, diagonal, &matrix, &error));
        s->precond_matrix = keep_matrix(matrix);
        s->m = plain_to_dense(plain_diagonal(n, diagonal), TALWEG_ROW_MAJOR);
    } else {
        const form forms[] = {[SPARSE_PRECOND] = AS_CSR64,
                              [DENSE_PRECOND] = AS_ROW_MAJOR,
                              [CALLBACK_PRECOND] = AS_CALLBACK};
        s->m = scaled(n * n, 0.07, dense_random_spd(n, 3));
        s->precond_matrix = matrix_of(plain_from_dense(n, n, s->m), forms[kind]);
    }
}

setting setting_of(problem p, preconditioner kind) {
    setting s = {.problem = p};
    choose_preconditioner(&s, kind);
    s.factor = dense_cholesky(p.n, s.m);
    if (p.task != TALWEG_MINIMIZE) {
        s.hessian = dense_product(p.n, dense_transpose(p.n, s.factor),
                                  dense_product(p.n, hessian_of(&p), s.factor));
    }
    return s;
}

bool nth_setting(int index, unsigned tasks, int64_t n, setting *s) {
    static const struct {
        talweg_task task;
        preconditioner kind;
        double damp;
        bool essential;
    } table[] = {
        {TALWEG_SOLVE, NO_PRECOND, 0, true},
        {TALWEG_SOLVE, JACOBI, 0, true},
        {TALWEG_SOLVE, SPARSE_PRECOND, 0, true},
        {TALWEG_SOLVE, DENSE_PRECOND, 0, false},
        {TALWEG_SOLVE, DIAGONAL_PRECOND, 0, false},
        {TALWEG_SOLVE, CALLBACK_PRECOND, 0, false},
        {TALWEG_LSTSQ, NO_PRECOND, 0, false},
        {TALWEG_LSTSQ, NO_PRECOND, 0.7, true},
        {TALWEG_LSTSQ, JACOBI, 0, true},
        {TALWEG_LSTSQ, JACOBI, 0.7, false},
        {TALWEG_LSTSQ, SPARSE_PRECOND, 0, false},
        {TALWEG_LSTSQ, DIAGONAL_PRECOND, 0.7, false},
        {TALWEG_LSTSQ, CALLBACK_PRECOND, 0.7, true},
        {TALWEG_MINIMIZE, NO_PRECOND, 0, true},
        {TALWEG_MINIMIZE, SPARSE_PRECOND, 0, true},
        {TALWEG_MINIMIZE, DIAGONAL_PRECOND, 0, false},
        {TALWEG_MINIMIZE, CALLBACK_PRECOND, 0, false},
    };
    for (int k = 0; k < COUNT(table); k++) {
        if ((table[k].task & tasks) && (table[k].essential || thorough()) && index-- == 0) {
            problem p = sample(table[k].task, n);
            p.damp = table[k].damp;
            p.x0 = p.x0 || k % 2 == 0 ? p.x0 : drawn(n, -1, 1);
            p.name = scratch_text("%s (damp %g, %s start)", p.name, p.damp, p.x0 ? "warm" : "cold");
            *s = setting_of(p, table[k].kind);
            return true;
        }
    }
    return false;
}

bool expect_small(const trace *t, int64_t k, const char *what, double error, double tolerance) {
    cr_expect(error <= tolerance, "%s: at state %d the %s is off by %g", t->label, (int)k, what,
              error);
    return error <= tolerance;
}

static void expect_true_history(const problem *p, const trace *t) {
    const talweg_progress *history = t->outcome.result.history;
    double value_scale = fabs(t->at[0].f) + fabs(t->at[t->steps].f);
    double gradient_scale = 0;
    for (int64_t k = 0; k <= t->steps; k++) {
        double size = norm(t->n, gradient_at(p, t->outcome.iterates[k], NULL));
        gradient_scale = fmax(gradient_scale, size);
        if (among(t->outcome.result.method, "lsmr") && k > 0 && k < t->steps) {
            /* It carries the norm in M alone, and scales that to agree at the start. */
            size = history[0].gradient_norm * norm(t->n, t->at[k].g) / norm(t->n, t->at[0].g);
        }
        cr_expect(history[k].iteration == k);
        if (!expect_small(t, k, "history's objective", fabs(history[k].objective - t->at[k].f),
                          1e-9 * fmax(value_scale, fabs(t->at[k].f))) ||
            !expect_small(t, k, "history's gradient norm", fabs(history[k].gradient_norm - size),
                          1e-9 * gradient_scale)) {
            break;
        }
    }
    cr_expect(isnan(history[0].beta), "%s: a beta in row 0", t->label);
    cr_expect(isnan(history[t->steps].step), "%s: a step leaves the last state", t->label);
    cr_expect(same_bits(t->n, t->outcome.iterates[t->steps], t->outcome.x),
              "%s: x is not the last iterate", t->label);
}

trace trace_of(const setting *s, talweg_options options) {
    const problem *p = &s->problem;
    options.precond = s->precond;
    options.precond_matrix = s->precond_matrix;
    outcome o = run(p, options);
    int64_t n = p->n;
    state *at = scratch(o.result.iterations + 1, sizeof *at);
    const double *inverse = dense_inverse(n, s->factor);
    const double *transpose = dense_transpose(n, s->factor);
    for (int64_t k = 0; k <= o.result.iterations; k++) {
        at[k].x = dense_times(n, inverse, o.iterates[k]);
        at[k].g = dense_times(n, transpose, gradient_at(p, o.iterates[k], &at[k].f));
        at[k].step = o.result.history[k].step;
        at[k].beta = o.result.history[k].beta;
        if (k > 0) {
            at[k - 1].s = combined(n, 1, at[k].x, -1, at[k - 1].x);
            at[k - 1].y = combined(n, 1, at[k].g, -1, at[k - 1].g);
            at[k - 1].d = scaled(n, 1 / at[k - 1].step, at[k - 1].s);
        }
    }
    trace t = {o.label, o, n, o.result.iterations, at};
    expect_true_history(p, &t);
    return t;
}
