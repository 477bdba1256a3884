/* Seeded problems that are awkward rather than large. */
#include "methods/problem.h"
#include "support/dense.h"

/* Iterating on past the attainable accuracy makes a textbook CGLS diverge. */
Test(robustness, a_tolerance_below_rounding_never_spoils_the_answer) {
    for (int64_t n = 2; n < (thorough() ? 26 : 4); n++) {
        FOR_EACH_TASK(task, TALWEG_LSTSQ) {
            problem p = sample(task, n);
            p.damp = task == TALWEG_LSTSQ && n % 3 == 0 ? 0.3 : 0;
            FOR_EACH_METHOD(method, task) {
                if (among(method, "cg lsqr lsmr bb1 nh5 lbfgs bfgs")) {
                    talweg_options options = options_for(method);
                    options.rtol = 0;
                    options.max_iterations = thorough() ? 5000 : 200;
                    outcome o = run(&p, options);
                    double off = distance(n, o.x, minimiser_of(&p));
                    cr_expect(off < 1e-11 && o.result.status <= TALWEG_STALLED,
                              "%s, n = %d: %s with x off by %g", o.label, (int)n,
                              talweg_status_name(o.result.status), off);
                }
            }
        }
        scratch_release();
    }
}

/* Rounding must not lead x off along the null space once the residual is least. */
Test(robustness, a_rank_deficient_regression_keeps_the_least_norm_answer) {
    for (int64_t n = 2; n < (thorough() ? 30 : 4); n++) {
        problem full = sample(TALWEG_LSTSQ, n);
        const double *half = scaled(n, 0.5, minimiser_of(&full));
        const double *a = plain_to_dense(full.a, TALWEG_ROW_MAJOR);
        double *doubled = filled(full.a->rows * 2 * n, 0);
        double *x = filled(2 * n, 0);
        for (int64_t k = 0; k < full.a->rows * 2 * n; k++) {
            doubled[k] = a[k / (2 * n) * n + k % n];
            x[k % (2 * n)] = half[k % n];
        }
        problem p = quadratic(TALWEG_LSTSQ, plain_from_dense(full.a->rows, 2 * n, doubled), full.b);
        p.name = scratch_text("%d columns, each twice", (int)n);
        p.matrix = matrix_of(p.a, n % AS_CALLBACK);
        FOR_EACH_METHOD(method, TALWEG_LSTSQ) {
            if (among(method, "cg lsqr lsmr bb1 lbfgs")) {
                outcome o = run(&p, options_for(method));
                expect_solution(&p, &o, x, 1e-5);
            }
        }
    }
}

/* The same where the dependence holds only to rounding, as with dummy variables that were scaled.
 */
Test(robustness, a_product_of_low_rank_gets_a_minimiser_of_modest_size) {
    for (int64_t n = 4; n < (thorough() ? 40 : 6); n++) {
        reseed(n);
        double *a = filled(n * n, 0);
        for (int64_t k = 0; k < n / 2; k++) {
            const double *u = drawn(n, -1, 1);
            a = dense_plus_outer(n, a, 1, u, drawn(n, -1, 1));
        }
        problem p = quadratic(TALWEG_LSTSQ, plain_from_dense(n, n, a), drawn(n, -1, 1));
        p.name = scratch_text("%d columns of half that rank", (int)n);
        for (int k = 0; k < 2; k++) {
            outcome o = run(&p, options_for(k ? "lsqr" : "lsmr"));
            expect_status(&o, TALWEG_CONVERGED);
            cr_expect(o.result.gradient_norm < 1e-9 && norm(n, o.x) < 100, "%s: |g| = %g, |x| = %g",
                      o.label, o.result.gradient_norm, norm(n, o.x));
        }
    }
}

Test(robustness, the_default_methods_converge_from_perturbed_starts) {
    for (int k = 0; talweg_test_function_name(k); k++) {
        for (int64_t n = 4; n <= (thorough() ? 400 : 4); n *= 10) {
            problem p = built_in(talweg_test_function_name(k), n, 0.1);
            FOR_EACH_METHOD(method, TALWEG_MINIMIZE) {
                if (among(method, thorough() ? "lbfgs nh5 hz abbmin" : "lbfgs")) {
                    outcome o = run(&p, options_for(method));
                    expect_status(&o, TALWEG_CONVERGED);
                }
            }
        }
    }
}

/* The step rules recompute their gradient now and then, which must not disturb their memory. */
Test(robustness, a_long_history_is_whole_and_monotone) {
    const char *methods[] = {"sd", "mean-gradient", "yuan", "am"};
    reseed(2);
    problem p = dense_system(12, dense_random_spd(12, 1e7), drawn(12, -1, 1));
    for (int m = 0; m < (thorough() ? COUNT(methods) : 1); m++) {
        talweg_options options = options_to_watch(methods[m], thorough() ? 5000 : 600);
        options.monitor_x = false;
        outcome o = run(&p, options);
        const talweg_progress *rows = o.result.history;
        cr_expect(o.result.iterations >= 600, "%s: %s", o.label, o.result.message);
        for (int64_t k = 0; k < o.result.iterations; k++) {
            cr_assert(rows[k].iteration == k && isfinite(rows[k].step) &&
                          rows[k + 1].objective <=
                              rows[k].objective + 1e-8 * fabs(rows[k].objective),
                      "%s: row %d", o.label, (int)k);
        }
    }
}
