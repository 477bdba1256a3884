/* Defaults and checks of the options. */
#include "backend/formulas/step_rules.h"
#include "core/arithmetic.h"
#include "core/error.h"
#include "solver/solver.h"

#include <string.h>

enum { MOST_THREADS = 4096, MOST_PAIRS = 10000, FEW_COLUMNS = 1000 };

static const char *const search_names[] = {
    [TW_EXACT] = "exact",
    [TW_WOLFE] = "wolfe",
    [TW_STRONG_WOLFE] = "strong-wolfe",
    [TW_APPROX_WOLFE] = "approx-wolfe",
    [TW_NONMONOTONE] = "nonmonotone",
};

const char *tw_search_name(tw_search search) {
    return search_names[search];
}

void talweg_options_init(talweg_options *options, size_t size) {
    const talweg_options defaults = {.size = size,
                                     .rtol = TALWEG_AUTO,
                                     .atol = TALWEG_AUTO,
                                     .max_iterations = TALWEG_AUTO,
                                     .c1 = TALWEG_AUTO,
                                     .c2 = TALWEG_AUTO,
                                     .memory = 10,
                                     .phi = 0.5,
                                     .lambda_min = TALWEG_AUTO,
                                     .align_rel = 0.01};
    memset(options, 0, size);
    memcpy(options, &defaults, size < sizeof defaults ? size : sizeof defaults);
}

/* An older caller's struct is shorter. A newer one's may be longer, if it uses none of the rest. */
static talweg_code copy_options(const talweg_options *given, talweg_options *options,
                                talweg_error *error) {
    *options = talweg_default_options();
    if (!given) {
        return TALWEG_OK;
    }
    if (given->size < sizeof given->size || given->size > 4096) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT,
                       "the options' size is %zu; start from talweg_default_options()",
                       given->size);
    }
    for (size_t k = sizeof *options; k < given->size; k++) {
        if (((const unsigned char *)given)[k] != 0) {
            return TW_FAIL(error, TALWEG_ERROR_UNSUPPORTED,
                           "the options set a field that Talweg " TALWEG_VERSION " does not have");
        }
    }
    memcpy(options, given, given->size < sizeof *options ? given->size : sizeof *options);
    return TALWEG_OK;
}

static talweg_code check_numbers(talweg_options *o, talweg_error *error) {
    const struct {
        const char *name;
        double value, low, high;
        bool may_be_auto;
    } ranges[] = {
        {"threads", o->threads, 0, MOST_THREADS, true},
        {"rtol", o->rtol, 0, DBL_MAX, true},
        {"atol", o->atol, 0, DBL_MAX, true},
        {"max_iterations", (double)o->max_iterations, 0, DBL_MAX, true},
        {"time_limit", o->time_limit, 0, INFINITY, true},
        {"damp", o->damp, 0, DBL_MAX, false},
        {"c1", o->c1, 0, 1, true},
        {"c2", o->c2, 0, 1, true},
        {"restart", (double)o->restart, 0, DBL_MAX, true},
        {"memory", o->memory, 1, MOST_PAIRS, true},
        {"phi", o->phi, 0, 1, true},
        {"lambda_min", o->lambda_min, 0, DBL_MAX, true},
        {"align_abs", o->align_abs, 0, DBL_MAX, true},
        {"align_rel", o->align_rel, 0, DBL_MAX, true},
    };
    for (size_t k = 0; k < sizeof ranges / sizeof *ranges; k++) {
        double value = ranges[k].value;
        if ((value >= ranges[k].low && value <= ranges[k].high) ||
            (ranges[k].may_be_auto && value == TALWEG_AUTO)) {
            continue;
        }
        if (ranges[k].high < DBL_MAX) {
            return TW_FAIL(error, TALWEG_ERROR_ARGUMENT, "%s is %g; it must be from %g to %g",
                           ranges[k].name, value, ranges[k].low, ranges[k].high);
        }
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT, "%s is %g; it must be finite and 0 or more",
                       ranges[k].name, value);
    }
    const talweg_options defaults = talweg_default_options();
    o->memory = o->memory < 0 ? defaults.memory : o->memory;
    o->phi = o->phi < 0 ? defaults.phi : o->phi;
    o->align_abs = fmax(o->align_abs, 0);
    o->align_rel = o->align_rel < 0 ? defaults.align_rel : o->align_rel;
    return TALWEG_OK;
}

static const char *task_name(talweg_task task) {
    return task == TALWEG_SOLVE ? "solve" : task == TALWEG_LSTSQ ? "lstsq" : "minimize";
}

static talweg_code choose_method(tw_run *run, talweg_error *error) {
    const char *name = run->options.method;
    if (!name) {
        name = run->task == TALWEG_SOLVE ? "cg" : run->task == TALWEG_LSTSQ ? "lsmr" : "lbfgs";
    }
    run->method = tw_find_method(name);
    if (run->method && run->method->info.tasks & run->task) {
        return TALWEG_OK;
    }
    char list[512] = "";
    size_t used = 0;
    const talweg_method_info *info = NULL;
    for (int k = 0; (info = talweg_method(k)) && used < sizeof list; k++) {
        if (info->tasks & run->task) {
            used += (size_t)snprintf(list + used, sizeof list - used, "%s%s", used ? ", " : "",
                                     info->name);
        }
    }
    return TW_FAIL(error, TALWEG_ERROR_ARGUMENT, "%s '%.80s'%s; %s takes %s",
                   run->method ? "the method" : "there is no method", name,
                   run->method ? " does not fit this problem" : "", task_name(run->task), list);
}

static talweg_code choose_search(tw_run *run, talweg_error *error) {
    const tw_method *method = run->method;
    const char *name = run->options.line_search;
    run->search = run->task == TALWEG_MINIMIZE ? method->search : TW_EXACT;
    if (name) {
        run->search = TW_NO_SEARCH;
        for (int k = TW_EXACT; k <= TW_NONMONOTONE; k++) {
            run->search = strcmp(name, search_names[k]) == 0 ? (tw_search)k : run->search;
        }
    }
    if (run->search == TW_NO_SEARCH) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT,
                       "there is no line search '%.80s'; there are exact, wolfe, strong-wolfe, "
                       "approx-wolfe and nonmonotone",
                       name);
    }
    if (run->search == TW_EXACT && run->task == TALWEG_MINIMIZE) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT,
                       "the exact line search is for quadratics; minimize takes wolfe, "
                       "strong-wolfe or approx-wolfe");
    }
    if (run->search != TW_EXACT && !method->direction) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT,
                       "%s has its own step, and cannot take the line search %s", method->info.name,
                       name);
    }
    if (run->search == TW_NONMONOTONE && method->search != TW_NONMONOTONE) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT,
                       "the nonmonotone line search is for bb1, bb2 and abbmin, not %s",
                       method->info.name);
    }
    run->family = run->search == TW_EXACT && method->family ? method->family : &tw_descent_family;
    return TALWEG_OK;
}

static talweg_code choose_constants(tw_run *run, talweg_error *error) {
    talweg_options *o = &run->options;
    bool approximate = run->search == TW_APPROX_WOLFE;
    if (o->c1 < 0) {
        o->c1 = approximate ? 0.1 : 1e-4;
        o->c1 = o->c2 >= 0 ? fmin(o->c1, 0.5 * o->c2) : o->c1;
    }
    if (o->c2 < 0) {
        o->c2 = !approximate && run->method->needs_accuracy && o->c1 < 0.1 ? 0.1 : 0.9;
    }
    if (!(0 < o->c1 && o->c1 < o->c2 && o->c2 < 1) || (approximate && o->c1 >= 0.5)) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT,
                       "c1 is %g and c2 is %g; the search needs 0 < c1 < c2 < 1%s", o->c1, o->c2,
                       approximate ? " and c1 < 0.5" : "");
    }
    return TALWEG_OK;
}

static talweg_code choose_precond(talweg_solver *solver, bool wide, talweg_error *error) {
    const tw_run *run = &solver->run;
    const char *name = run->options.precond ? run->options.precond : "auto";
    bool automatic = strcmp(name, "auto") == 0;
    bool jacobi = strcmp(name, "jacobi") == 0;
    bool has_entries = run->task != TALWEG_MINIMIZE && solver->matrix->kind != TW_CALLBACK;
    if (!automatic && !jacobi && strcmp(name, "none") != 0) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT,
                       "there is no preconditioner '%.80s'; there are auto, none and jacobi", name);
    }
    if (run->options.precond_matrix && !automatic) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT,
                       "precond is '%s', but a precond_matrix is given too", name);
    }
    if (jacobi && !has_entries) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT,
                       "jacobi needs the entries of a matrix; for a callback or an objective, give "
                       "a diagonal matrix as the preconditioner");
    }
    if (automatic && has_entries) {
        jacobi = run->family == &tw_cg_family || (run->family == &tw_bidiagonal_family && !wide);
    }
    solver->precond = run->options.precond_matrix ? TW_PRECOND_GIVEN
                      : jacobi                    ? TW_PRECOND_JACOBI
                                                  : TW_PRECOND_NONE;
    return TALWEG_OK;
}

static talweg_code check_fit(const talweg_solver *solver, talweg_error *error) {
    const tw_run *run = &solver->run;
    if (run->options.damp != 0 && run->task != TALWEG_LSTSQ) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT, "damp is %g, but only lstsq is damped",
                       run->options.damp);
    }
    if (run->options.stop_on_mean && run->method->family != &tw_mean_family) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT,
                       "only mean-gradient can stop on the mean, not %s", run->method->info.name);
    }
    if (solver->ranks && run->method->direction == &tw_dense_direction) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT,
                       "%s holds a dense H, which is not split among ranks; use lbfgs or ldfp",
                       run->method->info.name);
    }
    return TALWEG_OK;
}

talweg_code tw_resolve_options(talweg_solver *solver, const talweg_options *given,
                               talweg_error *error) {
    tw_run *run = &solver->run;
    talweg_options *o = &run->options;
    TW_TRY(copy_options(given, o, error));
    TW_TRY(check_numbers(o, error));
    TW_TRY(choose_method(run, error));
    TW_TRY(choose_search(run, error));
    TW_TRY(choose_constants(run, error));
    TW_TRY(choose_precond(solver, solver->equations < solver->unknowns, error));
    TW_TRY(check_fit(solver, error));

    bool minimize = run->task == TALWEG_MINIMIZE;
    run->to_rounding = run->family == &tw_bidiagonal_family && o->rtol < 0 && o->atol <= 0 &&
                       solver->unknowns <= FEW_COLUMNS;
    o->rtol = o->rtol >= 0 ? o->rtol : minimize ? 0 : 1e-8;
    o->atol = o->atol >= 0 ? o->atol : minimize ? 1e-6 : 0;
    if (o->max_iterations < 0) {
        o->max_iterations = tw_max(100000, 10 * tw_min(solver->unknowns, INT64_MAX / 10));
    }
    return TALWEG_OK;
}
