/* The built-in objectives, and what the default methods reach on them. */
#include "methods/functions.h"

Test(objectives, the_test_functions_match_their_formulas) {
    const int64_t sizes[] = {2, 3, 17, 600, 50001};
    for (int k = 0; k < TEST_FUNCTIONS; k++) {
        cr_expect_str_eq(talweg_test_function_name(k), test_functions[k].name);
        for (int s = 0; s < COUNT(sizes) - !thorough(); s++) {
            problem p = built_in(test_functions[k].name, sizes[s], 0.5);
            double expected = 0;
            const double *expected_gradient = gradient_at(&p, p.x0, &expected);
            double value = NAN;
            double *gradient = filled(p.n, NAN);
            MUST(talweg_objective_evaluate(p.objective, p.x0, &value, gradient, &error));
            cr_expect(near(value, expected, 1e-13), "%s", p.name);
            cr_expect(distance(p.n, gradient, expected_gradient) < 1e-13, "%s", p.name);

            outcome o = run(&p, options_to_watch("sd", 1));
            cr_assert(o.result.iterations == 1, "%s: %s", o.label, o.result.message);
            const double *x = combined(p.n, 1, p.x0, -o.result.history[0].step, expected_gradient);
            cr_expect(near(o.result.history[0].objective, expected, 1e-13), "%s", o.label);
            cr_expect(distance(p.n, o.x, x) < 1e-12, "%s", o.label);
        }
    }
    cr_expect_null(talweg_test_function_name(TEST_FUNCTIONS));
}

Test(objectives, starts_are_the_standard_ones_within_the_perturbation) {
    for (int k = 0; k < TEST_FUNCTIONS; k++) {
        problem standard = built_in(test_functions[k].name, 8, 0);
        problem moved = built_in(test_functions[k].name, 8, 0.1);
        for (int i = 0; i < 8; i++) {
            double shift = fabs(moved.x0[i] - standard.x0[i]);
            cr_expect(standard.x0[i] == test_functions[k].start[i % 2] && shift > 0 && shift < 0.1);
        }
        const double *start = standard.x0;
        standard.x0 = NULL;
        cr_expect(same_bits(8, run(&standard, options_to_watch(NULL, 0)).x, start));
    }
}

Test(objectives, the_gradient_check_passes_right_gradients) {
    for (int k = 0; k < TEST_FUNCTIONS; k++) {
        problem p = built_in(test_functions[k].name, 30, 0.2);
        double off = NAN;
        MUST(talweg_objective_check_gradient(p.objective, p.x0, &off, &error));
        cr_expect(off < 1e-6, "%s: %g", p.name, off);
    }
}

static void expect_least_value(const char *name, int64_t n) {
    const char *methods[] = {"nh5", "lbfgs"};
    for (int m = 0; m < COUNT(methods); m++) {
        problem p = built_in(name, n, 0);
        outcome o = run(&p, options_for(methods[m]));
        expect_status(&o, TALWEG_CONVERGED);
        double least = least_value(name, n);
        cr_expect(fabs(o.result.objective - least) <= 1e-10 * (1 + least), "%s: f is %.15g",
                  o.label, o.result.objective);
        scratch_release();
    }
}

Test(objectives, nh5_and_lbfgs_reach_the_least_value_at_the_published_sizes) {
    for (const test_function *f = test_functions; f < test_functions + TEST_FUNCTIONS; f++) {
        for (int s = 0; s < (thorough() ? 3 : 1) && f->sizes[s]; s++) {
            expect_least_value(f->name, f->sizes[s]);
        }
    }
}

Test(large, nh5_and_lbfgs_reach_the_least_value_with_a_million_variables) {
    if (on_cuda()) {
        cr_skip_test("for the CPU only");
    }
    for (int k = 0; k < TEST_FUNCTIONS; k++) {
        expect_least_value(test_functions[k].name, 1000000);
    }
}

Test(objectives, every_method_minimises_a_convex_function) {
    problem p = sample(TALWEG_MINIMIZE, 6);
    double start = 0;
    gradient_at(&p, p.x0, &start);
    FOR_EACH_METHOD(method, TALWEG_MINIMIZE) {
        talweg_options options = options_for(method);
        options.max_iterations = converges(method) ? options.max_iterations : 20;
        outcome o = run(&p, options);
        expect_status(&o, converges(method) ? TALWEG_CONVERGED : TALWEG_MAX_ITERATIONS);
        cr_expect(o.result.objective < start && isnan(o.result.residual_norm), "%s", o.label);
    }
}

Test(objectives, bad_descriptions_are_refused) {
    talweg_objective *objective = NULL;
    talweg_code argument = TALWEG_ERROR_ARGUMENT;
    REFUSED(talweg_objective_from_test_function("rosenbrok", 4, &objective, &error), argument,
            "rosenbrock");
    REFUSED(talweg_objective_from_test_function("beale", -3, &objective, &error), argument, "-3");
    REFUSED(talweg_objective_from_callback(2, NULL, NULL, TALWEG_HOST, &objective, &error),
            argument, "");
    const talweg_matrix *a = generated("random:m=3,n=2");
    REFUSED(talweg_objective_logistic(a, (double[]){0, 1, 2}, 1, &objective, &error),
            TALWEG_ERROR_INPUT, "label");
    REFUSED(talweg_objective_logistic(a, (double[]){0, 1, 1}, -1, &objective, &error), argument,
            "l2");
}
