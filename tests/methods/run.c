/* Running a problem, and the checks that every result must pass. */
#include "methods/problem.h"

#include <float.h>

talweg_options options_for(const char *method) {
    talweg_options options = talweg_default_options();
    options.method = method;
    options.device = test_device();
    return options;
}

talweg_options options_to_watch(const char *method, int64_t steps) {
    talweg_options options = options_for(method);
    options.rtol = options.atol = 0;
    options.max_iterations = steps;
    options.precond = "none";
    options.keep_history = options.monitor_x = true;
    return options;
}

talweg_code create_solver(const problem *p, const talweg_options *options, talweg_solver **solver,
                          talweg_error *error) {
    if (p->task == TALWEG_MINIMIZE) {
        return talweg_solver_create_minimize(p->objective, options, solver, error);
    }
    return (p->task == TALWEG_SOLVE ? talweg_solver_create : talweg_solver_create_lstsq)(
        p->matrix, options, solver, error);
}

talweg_code attempt(const problem *p, talweg_options options, talweg_error *error) {
    talweg_solver *solver = NULL;
    talweg_code code = create_solver(p, &options, &solver, error);
    if (code == TALWEG_OK) {
        code = talweg_solver_run(solver, p->b, p->x0, filled(p->n, 0), error);
        cr_expect((talweg_solver_result(solver) != NULL) == (code == TALWEG_OK));
    }
    talweg_solver_destroy(solver);
    return code;
}

static double *absolute(int64_t n, const double *u) {
    double *sizes = filled(n, 0);
    for (int64_t i = 0; i < n; i++) {
        sizes[i] = fabs(u[i]);
    }
    return sizes;
}

/* How far rounding may move the residual and the gradient: eps times the same sums without signs.
 */
static void rounding_at(const problem *p, const double *x, double *residual, double *gradient) {
    plain a = *p->a;
    a.values = absolute(a.offsets[a.rows], a.values);
    problem unsigned_problem = *p;
    unsigned_problem.a = &a;
    unsigned_problem.b = scaled(a.rows, -1, absolute(a.rows, p->b));
    double *sizes = absolute(p->n, x);
    *residual = 16 * DBL_EPSILON * norm(a.rows, excess_at(&unsigned_problem, sizes));
    *gradient = 16 * DBL_EPSILON * norm(p->n, gradient_at(&unsigned_problem, sizes, NULL));
}

static void expect_figure(const outcome *o, const char *name, double reported, double expected,
                          double rounding) {
    cr_expect(!isfinite(expected) ||
                  fabs(reported - expected) <= 1e-10 * fabs(expected) + rounding + DBL_MIN,
              "%s: the %s is given as %.17g, but is %.17g", o->label, name, reported, expected);
}

static void expect_figures_of_x(const problem *p, const outcome *o) {
    const talweg_result *result = &o->result;
    double value = 0;
    double *g = gradient_at(p, o->x, &value);
    double gradient_rounding = 1e-12 * (double)p->n;
    double value_rounding = 1e-20;
    if (p->task != TALWEG_MINIMIZE) {
        double rounding = 0;
        rounding_at(p, o->x, &rounding, &gradient_rounding);
        double residual = norm(p->a->rows, excess_at(p, o->x));
        double b_norm = norm(p->a->rows, p->b);
        value_rounding =
            rounding * (p->task == TALWEG_SOLVE ? norm(p->n, o->x) : residual + rounding);
        expect_figure(o, "residual", result->residual_norm, residual, rounding);
        expect_figure(o, "relative residual", result->relative_residual, residual / b_norm,
                      rounding / b_norm);
    }
    expect_figure(o, "gradient norm", result->gradient_norm, norm(p->n, g), gradient_rounding);
    expect_figure(o, "objective", result->objective, value, value_rounding);
}

static void expect_true_success(const problem *p, const talweg_options *options, const outcome *o) {
    if (o->result.status != TALWEG_CONVERGED || among(o->result.method, "lsqr lsmr")) {
        return; /* those two have stopping tests of their own */
    }
    bool minimize = p->task == TALWEG_MINIMIZE;
    double rtol = options->rtol >= 0 ? options->rtol : (minimize ? 0 : 1e-8);
    double atol = options->atol >= 0 ? options->atol : (minimize ? 1e-6 : 0);
    const double *origin = minimize && p->x0 ? p->x0 : filled(p->n, 0);
    double tolerance = fmax(atol, rtol * norm(p->n, gradient_at(p, origin, NULL)));
    cr_expect(o->result.gradient_norm <= tolerance * (1 + 1e-10),
              "%s: converged with a gradient of %g against a tolerance of %g", o->label,
              o->result.gradient_norm, tolerance);
}

typedef struct recorder {
    int64_t n, count, capacity;
    const double **iterates;
} recorder;

static int record_iterate(void *user, const talweg_progress *progress, const double *x) {
    recorder *r = user;
    cr_assert(x && progress->iteration == r->count && r->count < r->capacity);
    r->iterates[r->count++] = scratch_copy(x, r->n, sizeof *x);
    return 0;
}

static talweg_result copy_result(const talweg_result *result) {
    talweg_result copy = *result;
    const char **texts[] = {&copy.message, &copy.notice,  &copy.method,
                            &copy.device,  &copy.precond, &copy.line_search};
    for (int k = 0; k < COUNT(texts); k++) {
        *texts[k] = *texts[k] ? scratch_text("%s", *texts[k]) : NULL;
    }
    copy.history = scratch_copy(copy.history, copy.history_length, sizeof *copy.history);
    return copy;
}

outcome run(const problem *p, talweg_options options) {
    recorder r = {.n = p->n, .capacity = options.max_iterations + 1};
    if (options.monitor_x && !options.monitor) {
        r.iterates = scratch(r.capacity, sizeof *r.iterates);
        options.monitor = record_iterate;
        options.monitor_user = &r;
    }
    options.damp = p->damp;
    outcome o = {.x = filled(p->n, NAN), .iterates = r.iterates};
    o.label = scratch_text("%s, %s, precond %s, search %s", p->name,
                           options.method ? options.method : "default",
                           options.precond_matrix ? talweg_matrix_kind(options.precond_matrix)
                           : options.precond      ? options.precond
                                                  : "default",
                           options.line_search ? options.line_search : "default");
    talweg_solver *solver = NULL;
    talweg_error error = {0};
    cr_assert(create_solver(p, &options, &solver, &error) == TALWEG_OK &&
                  talweg_solver_run(solver, p->b, p->x0, o.x, &error) == TALWEG_OK,
              "%s: %s", o.label, error.message);
    o.result = copy_result(talweg_solver_result(solver));
    talweg_solver_destroy(solver);

    cr_expect(all_finite(p->n, o.x), "%s: x is not finite", o.label);
    cr_expect(strncmp(o.result.device, test_device(), 3) == 0, "ran on %s", o.result.device);
    cr_assert(!options.keep_history || o.result.history_length == o.result.iterations + 1);
    cr_assert(!r.iterates || r.count == o.result.iterations + 1, "%s: %d states seen in %d steps",
              o.label, (int)r.count, (int)o.result.iterations);
    if (p->a || p->f) {
        expect_figures_of_x(p, &o);
        expect_true_success(p, &options, &o);
    }
    return o;
}

void expect_status(const outcome *o, talweg_status status) {
    cr_expect(o->result.status == status, "%s: %s after %d steps, not %s: %s", o->label,
              talweg_status_name(o->result.status), (int)o->result.iterations,
              talweg_status_name(status), o->result.message);
}

void expect_solution(const problem *p, const outcome *o, const double *x, double tolerance) {
    expect_status(o, TALWEG_CONVERGED);
    double off = distance(p->n, o->x, x);
    cr_expect(off <= tolerance, "%s: x is off by %g", o->label, off);
}

const char *next_method(talweg_task task, int *index) {
    for (const talweg_method_info *info; (info = talweg_method((*index)++));) {
        if (info->tasks & task) {
            return info->name;
        }
    }
    return NULL;
}

bool among(const char *name, const char *list) {
    return strstr(scratch_text(" %s ", list), scratch_text(" %s ", name)) != NULL;
}
