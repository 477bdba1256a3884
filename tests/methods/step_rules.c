/* Each step rule against its textbook formula, at the library's own iterates. */
#include "methods/trace.h"
#include "support/dense.h"

enum { N = 20, STEPS = 24, QUADRATICS = TALWEG_SOLVE | TALWEG_LSTSQ };

/* k counts the states from 0, so the published rules' odd steps leave an even k. */
typedef struct scene {
    const trace *t;
    const double *a;
    const talweg_options *options;
} scene;

static double cauchy(const scene *s, int64_t k) {
    const double *g = s->t->at[k].g;
    return dot(N, g, g) / dot(N, g, dense_times(N, s->a, g));
}

static double least_gradient_along(const scene *s, const double *v) {
    const double *av = dense_times(N, s->a, v);
    return dot(N, v, av) / dot(N, av, av);
}

static double bb1(const scene *s, int64_t k) {
    const state *last = &s->t->at[k > 0 ? k - 1 : 0];
    return k == 0 ? cauchy(s, 0) : dot(N, last->s, last->s) / dot(N, last->s, last->y);
}

static double bb2(const scene *s, int64_t k) {
    const state *last = &s->t->at[k > 0 ? k - 1 : 0];
    return k == 0 ? cauchy(s, 0) : dot(N, last->s, last->y) / dot(N, last->y, last->y);
}

static double alternate(const scene *s, int64_t k) {
    return k % 2 == 0 ? least_gradient_along(s, s->t->at[k].g) : cauchy(s, k);
}

static double yuan_step(const scene *s, int64_t k) {
    double u = 1 / cauchy(s, k - 1);
    double v = 1 / cauchy(s, k);
    double ratio = norm(N, s->t->at[k].g) / norm(N, s->t->at[k - 1].s);
    return 2 / (sqrt((u - v) * (u - v) + 4 * ratio * ratio) + u + v);
}

static double yuan(const scene *s, int64_t k) {
    return k % 2 == 0 ? cauchy(s, k) : yuan_step(s, k);
}

static double aligned_with(const scene *s, int64_t k, double lambda) {
    const double *g = s->t->at[k].g;
    const double *w = combined(N, 1, dense_times(N, s->a, g), -lambda, g);
    double relative = s->options->align_rel >= 0 ? s->options->align_rel : 0.01;
    if (dot(N, w, w) <= fmax(s->options->align_abs, pow(relative * lambda, 2) * dot(N, g, g))) {
        return cauchy(s, k);
    }
    double step = least_gradient_along(s, w);
    return step > 2 * cauchy(s, k) ? cauchy(s, k) : step;
}

static double aligned(const scene *s, int64_t k) {
    return aligned_with(s, k, s->options->lambda_min);
}

static double aligned_rq(const scene *s, int64_t k) {
    return aligned_with(s, k, 1 / cauchy(s, k));
}

static double abbmin(const scene *s, int64_t k) {
    if (bb2(s, k) / bb1(s, k) >= 0.8) {
        return bb1(s, k);
    }
    double least = INFINITY;
    for (int64_t j = k; j >= 1 && j > k - 10; j--) {
        least = fmin(least, bb2(s, j));
    }
    return least;
}

static double sdc(const scene *s, int64_t k) {
    return k % 10 < 6 ? cauchy(s, k) : yuan_step(s, k - k % 10 + 6);
}

typedef double (*rule)(const scene *s, int64_t k);

static void expect_rule(const setting *where, talweg_options options, rule step) {
    if (among(options.method, "aligned")) {
        options.lambda_min = dense_least_eigenvalue(N, where->hessian);
    }
    trace t = trace_of(where, options);
    expect_status(&t.outcome, TALWEG_MAX_ITERATIONS);
    scene s = {&t, where->hessian, &options};
    for (int64_t k = 0; k < t.steps; k++) {
        cr_expect(isnan(t.at[k].beta), "%s has no beta", t.label);
        if (!expect_small(&t, k, "step", fabs(t.at[k].step / step(&s, k) - 1), 1e-6) ||
            !expect_small(&t, k, "direction", distance(N, scaled(N, -1, t.at[k].d), t.at[k].g),
                          1e-6)) {
            break;
        }
    }
}

Test(step_rules, every_step_is_the_textbook_step) {
    const struct {
        const char *method;
        rule step;
    } rules[] = {{"sd", cauchy},    {"bb1", bb1},       {"bb2", bb2},
                 {"am", alternate}, {"yuan", yuan},     {"aligned", aligned},
                 {"sdc", sdc},      {"abbmin", abbmin}, {"aligned-rq", aligned_rq}};
    setting where;
    for (int index = 0; nth_setting(index, QUADRATICS, N, &where); index++) {
        for (int r = 0; r < COUNT(rules); r++) {
            expect_rule(&where, options_to_watch(rules[r].method, STEPS), rules[r].step);
        }
    }
}

Test(step_rules, the_aligned_rules_obey_their_thresholds) {
    setting where = setting_of(sample(TALWEG_SOLVE, N), NO_PRECOND);
    const double thresholds[][2] = {{0, 1}, {0, 8}, {100, 0}, {3000, 0}};
    for (int k = 0; k < 2 * COUNT(thresholds); k++) {
        talweg_options options = options_to_watch(k % 2 ? "aligned-rq" : "aligned", STEPS);
        options.align_abs = thresholds[k / 2][0];
        options.align_rel = thresholds[k / 2][1];
        expect_rule(&where, options, k % 2 ? aligned_rq : aligned);
    }
}

Test(step_rules, the_mean_gradient_takes_exact_steps_along_the_mean) {
    setting where;
    for (int index = 0; nth_setting(index, QUADRATICS, N, &where); index++) {
        trace t = trace_of(&where, options_to_watch("mean-gradient", STEPS));
        expect_status(&t.outcome, TALWEG_MAX_ITERATIONS);
        const double *sum = filled(N, 0);
        for (int64_t k = 0; k < t.steps; k++) {
            sum = combined(N, 1, sum, 1, t.at[k].g);
            const double *d = scaled(N, -1 / (double)(k + 1), sum);
            double step = -dot(N, t.at[k].g, d) / dot(N, d, dense_times(N, where.hessian, d));
            if (!expect_small(&t, k, "step", fabs(t.at[k].step / step - 1), 1e-7) ||
                !expect_small(&t, k, "direction", distance(N, t.at[k].d, d), 1e-7)) {
                break;
            }
        }
    }
}

Test(step_rules, the_monotone_rules_never_raise_f) {
    const char *methods[] = {"sd", "am", "yuan", "aligned", "aligned-rq", "mean-gradient"};
    setting where;
    for (int index = 0; nth_setting(index, QUADRATICS, 9, &where); index++) {
        for (int m = 0; m < COUNT(methods); m++) {
            talweg_options options = options_to_watch(methods[m], thorough() ? 150 : 15);
            options.rtol = 1e-7;
            trace t = trace_of(&where, options);
            cr_expect(t.steps >= 9, "%s stopped after %d steps", t.label, (int)t.steps);
            for (int64_t k = 0; k < t.steps; k++) {
                expect_small(&t, k, "fall in f", t.at[k + 1].f - t.at[k].f,
                             1e-13 * fabs(t.at[k].f));
            }
        }
    }
}

/* Each step cuts f - f* by ((L - l)/(L + l))^2, for the extreme eigenvalues of MA. */
Test(step_rules, modified_newton_meets_its_bound) {
    for (int64_t n = 2; n < (thorough() ? 14 : 4); n++) {
        for (preconditioner kind = 0; kind < PRECONDITIONERS; kind++) {
            setting where = setting_of(sample(TALWEG_SOLVE, n), kind);
            double least = dense_least_eigenvalue(n, where.hessian);
            double greatest = dense_greatest_eigenvalue(n, where.hessian);
            double factor = pow((greatest - least) / (greatest + least), 2);
            double best = 0;
            gradient_at(&where.problem, minimiser_of(&where.problem), &best);
            trace t = trace_of(&where, options_to_watch("sd", 10));
            cr_expect(t.steps >= 2);
            for (int64_t k = 0; k < t.steps; k++) {
                expect_small(&t, k, "bound", t.at[k + 1].f - best - factor * (t.at[k].f - best),
                             1e-12 * fabs(best));
            }
        }
    }
}

/* The carried gradient must not part from the true one, or the run would never pass the test. */
Test(step_rules, long_runs_reach_a_tight_tolerance) {
    const char *methods[] = {"bb1", "bb2", "abbmin", "sdc", "sd", "am", "yuan"};
    reseed(1);
    problem p = dense_system(N, dense_random_spd(N, thorough() ? 2000 : 30), drawn(N, -1, 1));
    for (int m = 0; m < COUNT(methods); m++) {
        talweg_options options = options_for(methods[m]);
        options.rtol = 1e-12;
        options.max_iterations = 100000;
        outcome o = run(&p, options);
        expect_solution(&p, &o, minimiser_of(&p), 1e-10);
    }
}

Test(step_rules, the_mean_gradient_stalls_when_x_no_longer_moves) {
    problem p = sample(TALWEG_SOLVE, 6);
    p.x0 = minimiser_of(&p);
    outcome o = run(&p, options_to_watch("mean-gradient", 2000));
    expect_status(&o, TALWEG_STALLED);
}

/* Inside, the library works on a rescaled problem; none of that may show. */
Test(step_rules, iterates_steps_and_eigenvalues_are_in_the_callers_units) {
    FOR_EACH_TASK(task, TALWEG_LSTSQ) {
        for (int k = 0; k < 4; k++) {
            problem p = sample(task, N);
            p = quadratic(task, plain_scaled(p.a, k % 2 ? 1e25 : 1e-25),
                          scaled(p.a->rows, 1e-14, p.b));
            setting where = setting_of(p, k / 2 ? JACOBI : NO_PRECOND);
            expect_rule(&where, options_to_watch("aligned", 6), aligned);
            expect_rule(&where, options_to_watch("yuan", 6), yuan);
        }
    }
}
