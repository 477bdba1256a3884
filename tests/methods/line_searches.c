/* Every accepted step meets its search's conditions. With s = a d, a F'(0) = g.s. */
#include "methods/trace.h"

typedef struct search {
    const char *name;
    double c1, c2;
} search;

static bool meets_conditions(const search *rule, const trace *t, int64_t k) {
    const state *from = &t->at[k];
    double f = t->at[k + 1].f;
    double slope = dot(t->n, from->g, from->s);
    double new_slope = dot(t->n, t->at[k + 1].g, from->s);
    double slack = 1e-7 * fabs(slope);
    bool decrease = f - from->f <= rule->c1 * slope + slack + 1e-14 * fabs(f);
    bool curvature = new_slope >= rule->c2 * slope - slack;
    if (among(rule->name, "strong-wolfe")) {
        curvature = curvature && new_slope <= -rule->c2 * slope + slack;
    } else if (among(rule->name, "approx-wolfe")) {
        decrease = decrease || (new_slope <= (2 * rule->c1 - 1) * slope + slack &&
                                f <= from->f + 1e-6 * fabs(from->f));
    }
    return slope < 0 && decrease && curvature;
}

static void expect_conditions(const setting *where, const char *method, const search *rule,
                              bool by_default) {
    talweg_options options = options_to_watch(method, thorough() ? 40 : 6);
    options.atol = 1e-4;
    if (!by_default) {
        options.line_search = rule->name;
        options.c1 = rule->c1;
        options.c2 = rule->c2;
    }
    trace t = trace_of(where, options);
    cr_expect_str_eq(t.outcome.result.line_search, rule->name);
    cr_expect(t.outcome.result.status <= TALWEG_MAX_ITERATIONS, "%s: %s", t.label,
              t.outcome.result.message);
    cr_expect(t.outcome.result.evaluations > t.steps);
    for (int64_t k = 0; k < t.steps; k++) {
        cr_expect(meets_conditions(rule, &t, k), "%s (%g, %g): step %d", t.label, rule->c1,
                  rule->c2, (int)k);
    }
}

Test(line_searches, accepted_steps_meet_the_wolfe_conditions) {
    const search searches[] = {{"wolfe", 0.3, 0.8},          {"strong-wolfe", 0.3, 0.8},
                               {"approx-wolfe", 0.1, 0.9},   {"wolfe", 1e-4, 0.2},
                               {"strong-wolfe", 1e-4, 0.01}, {"approx-wolfe", 0.3, 0.4}};
    const char *methods[] = {"nh5", "lbfgs", "prp", "hz", "bfgs", "dfp", "sd", "mean-gradient"};
    const char *functions[] = {"rosenbrock", "white-holst", "sincos", "beale", "qp1"};
    for (int f = 0; f < (thorough() ? COUNT(functions) : 1); f++) {
        setting where =
            setting_of(built_in(functions[f], 6, 0.2), f == 3 ? DENSE_PRECOND : NO_PRECOND);
        for (int m = 0; m < (thorough() ? COUNT(methods) : 2); m++) {
            for (int s = 0; s < COUNT(searches); s++) {
                expect_conditions(&where, methods[m], &searches[s], false);
            }
            expect_conditions(&where, methods[m], &searches[2], true);
        }
    }
}

Test(line_searches, an_inexact_search_also_serves_a_quadratic) {
    const search rule = {"strong-wolfe", 0.3, 0.8};
    FOR_EACH_TASK(task, TALWEG_LSTSQ) {
        setting where = setting_of(sample(task, 8), NO_PRECOND);
        expect_conditions(&where, "nh5", &rule, false);
        expect_conditions(&where, "lbfgs", &rule, false);
    }
}

Test(line_searches, the_nonmonotone_search_stays_below_the_recent_worst) {
    const char *methods[] = {"bb1", "bb2", "abbmin"};
    setting where = setting_of(built_in("rosenbrock", 4, 0.2), NO_PRECOND);
    int rises = 0;
    for (int m = 0; m < COUNT(methods); m++) {
        talweg_options options = options_to_watch(methods[m], thorough() ? 400 : 40);
        options.atol = 1e-4;
        trace t = trace_of(&where, options);
        cr_expect_str_eq(t.outcome.result.line_search, "nonmonotone");
        for (int64_t k = 0; k < t.steps; k++) {
            double worst = 0;
            for (int64_t j = k; j >= 0 && j > k - 10; j--) {
                worst = fmax(worst, t.at[j].f);
            }
            cr_expect(t.at[k + 1].f < worst, "%s: step %d", t.label, (int)k);
            rises += t.at[k + 1].f > t.at[k].f;
        }
    }
    cr_expect(rises > 0, "f never rose, so the search is monotone");
}

/* Where the search accepts its first trial, that is the rule's own step. */
Test(line_searches, the_nonmonotone_search_tries_the_barzilai_borwein_step_first) {
    enum { N = 12, STEPS = 15 };
    setting where;
    for (int index = 0; nth_setting(index / 2, TALWEG_MINIMIZE, N, &where); index++) {
        trace t = trace_of(&where, options_to_watch(index % 2 ? "bb2" : "bb1", STEPS));
        int unchanged = 0;
        for (int64_t k = 1; k < t.steps; k++) {
            const state *last = &t.at[k - 1];
            const double *v = index % 2 ? last->y : last->s;
            double step = dot(N, v, last->s) / dot(N, v, last->y);
            unchanged += near(t.at[k].step, step, 1e-6);
            expect_small(&t, k, "step", t.at[k].step / step - 1, 1e-6);
            expect_small(&t, k, "direction", distance(N, scaled(N, -1, t.at[k].d), t.at[k].g),
                         1e-6);
        }
        cr_expect(unchanged >= STEPS - 4, "%s: only %d steps were unchanged", t.label, unchanged);
    }
}
