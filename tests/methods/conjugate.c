/* Each beta and direction of nonlinear CG against its textbook formula. */
#include "methods/trace.h"

enum { N = 12, STEPS = 10 };

typedef enum formula { FR, DY, CD, PRP, HS, LS, HZ } formula;

/* Two different formulas make a hybrid. */
typedef struct variant {
    const char *method;
    formula first, second;
    bool modified;
} variant;

static const variant variants[] = {
    {"fr", FR, FR, false}, {"dy", DY, DY, false}, {"cd", CD, CD, false},  {"prp", PRP, PRP, false},
    {"hs", HS, HS, false}, {"ls", LS, LS, false}, {"h1", PRP, FR, false}, {"h2", HS, DY, false},
    {"h3", LS, CD, false}, {"h4", HS, CD, false}, {"h5", LS, DY, false},  {"mfr", FR, FR, true},
    {"mdy", DY, DY, true}, {"mcd", CD, CD, true}, {"nh1", PRP, FR, true}, {"nh2", HS, DY, true},
    {"nh3", LS, CD, true}, {"nh4", HS, CD, true}, {"nh5", LS, DY, true},  {"hz", HZ, HZ, false}};

static double basic_beta(formula which, int64_t n, const state *last, const double *g) {
    double gy = dot(n, g, last->y);
    double dy = dot(n, last->d, last->y);
    double slope = dot(n, last->g, last->d);
    if (which == HZ) {
        return fmax((gy - dot(n, last->y, last->y) * dot(n, g, last->d) / dy) / dy,
                    0.4 * slope / dot(n, last->d, last->d));
    }
    const double denominators[] = {dot(n, last->g, last->g), dy, -slope};
    return (which < PRP ? dot(n, g, g) : gy) / denominators[which % 3];
}

typedef struct direction {
    double beta;
    const double *d;
    bool restarted;
} direction;

static direction textbook_direction(const variant *v, const trace *t, int64_t k) {
    int64_t n = t->n;
    const state *last = &t->at[k - 1];
    const double *g = t->at[k].g;
    double beta = basic_beta(v->first, n, last, g);
    if (v->first != v->second) {
        beta = fmax(0, fmin(beta, basic_beta(v->second, n, last, g)));
    }
    double theta = v->modified ? 1 + beta * dot(n, g, last->d) / dot(n, g, g) : 1;
    const double *d = combined(n, -theta, g, beta, last->d);
    return dot(n, g, d) < 0 ? (direction){beta, d, false} : (direction){0, scaled(n, -1, g), true};
}

/* Returns how many directions were uphill. */
static int expect_directions(const variant *v, const trace *t) {
    int restarts = 0;
    cr_assert(t->steps >= 2, "%s: %s", t->label, t->outcome.result.message);
    expect_small(t, 0, "direction", distance(t->n, t->at[0].d, scaled(t->n, -1, t->at[0].g)), 1e-9);
    for (int64_t k = 1; k < t->steps; k++) {
        direction expected = textbook_direction(v, t, k);
        const state *now = &t->at[k];
        restarts += expected.restarted;
        if (!expect_small(t, k, "beta", fabs(now->beta - expected.beta),
                          1e-6 * (1e-2 + fabs(expected.beta))) ||
            !expect_small(t, k, "direction", distance(t->n, now->d, expected.d), 1e-6)) {
            break;
        }
        if (v->modified) {
            expect_small(t, k, "ratio of g.d to -g.g",
                         fabs(dot(t->n, now->g, now->d) / dot(t->n, now->g, now->g) + 1), 1e-6);
        }
    }
    return restarts;
}

/* A loose search keeps the formulas apart: under an exact one most of them agree. */
static talweg_options loosely(const char *method, int64_t steps) {
    talweg_options options = options_to_watch(method, steps);
    options.line_search = "wolfe";
    options.c1 = 1e-4;
    options.c2 = 0.9;
    return options;
}

Test(conjugate, every_beta_and_direction_is_the_textbook_one) {
    setting where;
    for (int index = 0; nth_setting(index, TALWEG_MINIMIZE, N, &where); index++) {
        for (const variant *v = variants; v < variants + COUNT(variants); v++) {
            trace t = trace_of(&where, loosely(v->method, STEPS));
            expect_status(&t.outcome, TALWEG_MAX_ITERATIONS);
            expect_directions(v, &t);
        }
    }
}

Test(conjugate, an_uphill_direction_restarts_with_a_beta_of_zero) {
    setting where = setting_of(built_in("rosenbrock", 4, 0.3), NO_PRECOND);
    int restarts = 0;
    for (const variant *v = variants; v < variants + (thorough() ? COUNT(variants) : 6); v++) {
        talweg_options options = loosely(v->method, 30);
        options.atol = 1e-3;
        trace t = trace_of(&where, options);
        restarts += expect_directions(v, &t);
    }
    cr_expect(restarts > 0, "no direction was uphill, so the restart went untested");
}

Test(conjugate, periodic_restarts_come_when_asked_for) {
    setting where = setting_of(sample(TALWEG_MINIMIZE, N), NO_PRECOND);
    talweg_options options = options_to_watch("mfr", STEPS);
    options.restart = 3;
    trace t = trace_of(&where, options);
    cr_assert(t.steps == STEPS);
    for (int64_t k = 1; k < t.steps; k++) {
        cr_expect((t.at[k].beta == 0) == (k % 3 == 0), "beta %d is %g", (int)k, t.at[k].beta);
    }
}
