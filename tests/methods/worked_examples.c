/* Published exact results, and figures from a separate implementation in NumPy. */
#include "methods/problem.h"
#include "support/dense.h"

#include <stdlib.h>

Test(worked_examples, two_variables_take_yuan_three_steps_and_aligned_two) {
    for (int seed = 0; seed < (thorough() ? 20 : 3); seed++) {
        reseed(seed);
        double *a = dense_random_spd(2, pow(10, 1 + seed % 3));
        problem p = dense_system(2, a, dense_times(2, a, drawn(2, 1, 5)));
        outcome yuan = run(&p, options_for("yuan"));
        talweg_options options = options_for("aligned");
        outcome estimated = run(&p, options);
        options.lambda_min = 1;
        outcome given = run(&p, options);
        const outcome runs[] = {yuan, estimated, given};
        for (int k = 0; k < COUNT(runs); k++) {
            expect_solution(&p, &runs[k], minimiser_of(&p), 1e-7);
            cr_expect(runs[k].result.iterations == (k == 0 ? 3 : 2), "%s: %d steps", runs[k].label,
                      (int)runs[k].result.iterations);
        }
    }
}

/* f = 2 x1^2 + x2^2 - 3 x1 - x2, to a tolerance of 0.03. */
static outcome run_example(const char *method, double x2, bool stop_on_mean) {
    problem p = dense_system(2, (double[]){4, 0, 0, 2}, (double[]){3, 1});
    p.x0 = (double[]){-1, x2};
    talweg_options options = options_to_watch(method, 400);
    options.atol = 0.03;
    options.stop_on_mean = stop_on_mean;
    return run(&p, options);
}

Test(worked_examples, the_mean_gradient_may_end_in_one_step) {
    outcome o = run_example("mean-gradient", 0.5, true);
    expect_status(&o, TALWEG_CONVERGED);
    cr_expect(o.result.iterations == 1 && near(o.result.history[0].step, 0.25, 1e-15));
    cr_expect(distance(2, o.x, (double[]){0.75, 0.5}) < 1e-15);
}

Test(worked_examples, the_mean_test_stops_far_from_the_minimum) {
    const double rows[][3] = {{-1, 1, 50.0 / 198},
                              {0.76767677, 0.74747475, 0.00254388},
                              {0.77649041, 0.74557326, 0.00390148},
                              {0.78536412, 0.74299035, 0.00537046}};
    outcome o = run_example("mean-gradient", 1, true);
    expect_status(&o, TALWEG_MEAN_SMALL);
    cr_assert(o.result.iterations == 361, "%d steps", (int)o.result.iterations);
    for (int k = 0; k < COUNT(rows); k++) {
        cr_expect(distance(2, o.iterates[k], rows[k]) < 1e-8);
        cr_expect(fabs(o.result.history[k].step - rows[k][2]) < 1e-8);
    }
    cr_expect(distance(2, o.x, (double[]){0.65141474, 0.43399528}) < 1e-7);
    cr_expect(fabs(o.result.gradient_norm - 0.42) < 0.005);
}

Test(worked_examples, the_mean_test_applies_only_when_asked_for) {
    outcome o = run_example("mean-gradient", 1, false);
    cr_expect(o.result.status != TALWEG_MEAN_SMALL && o.result.iterations > 361);
}

Test(worked_examples, steepest_descent_passes_in_three_steps) {
    const double steps[] = {50.0 / 198, 25.0 / 51, 50.0 / 198};
    outcome o = run_example("sd", 1, false);
    expect_status(&o, TALWEG_CONVERGED);
    cr_assert(o.result.iterations == 3);
    for (int k = 0; k < 3; k++) {
        cr_expect(near(o.result.history[k].step, steps[k], 1e-13));
    }
}

static int compare_doubles(const void *left, const void *right) {
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

/* A = diag(1, uniform draws, cond), x* uniform in (-5, 5), x0 = 0, |g| < 1e-8. */
static double median_iterations(const char *method, int n, double condition) {
    enum { DRAWS = 15 };
    double counts[DRAWS];
    for (int seed = 0; seed < DRAWS; seed++) {
        reseed(seed);
        const talweg_matrix *matrix =
            generated(scratch_text("diagonal:n=%d,cond=%g,seed=%d", n, condition, seed));
        const plain *a = plain_from_dense(n, n, entries_of(matrix));
        problem p = quadratic(TALWEG_SOLVE, a, plain_times(a, false, drawn(n, -5, 5)));
        p.matrix = matrix;
        talweg_options options = options_for(method);
        options.rtol = 0;
        options.atol = 1e-8;
        options.max_iterations = 100000;
        options.lambda_min = among(method, "aligned") ? 1 : options.lambda_min;
        outcome o = run(&p, options);
        expect_status(&o, TALWEG_CONVERGED);
        counts[seed] = (double)o.result.iterations;
        scratch_release();
    }
    qsort(counts, DRAWS, sizeof *counts, compare_doubles);
    return counts[DRAWS / 2];
}

/* The draws differ from NumPy's, and the count of an aligned rule varies tenfold by draw. */
Test(worked_examples, median_iteration_counts_are_near_the_check_values) {
    const char *methods[] = {"sd", "bb1", "bb2", "am", "yuan", "aligned", "aligned-rq"};
    const struct {
        int n;
        double condition, medians[7];
    } rows[] = {{2, 1000, {6, 6, 6, 3, 3, 2, 3}},
                {10, 1000, {9746, 270, 267, 633, 501, 81, 72}},
                {100, 100, {973, 143, 140, 164, 210, 321, 364}},
                {100, 1000, {9773, 424, 420, 681, 1822, 1681, 1489}}};
    for (int r = 0; r < (thorough() ? COUNT(rows) : 1); r++) {
        for (int m = 0; m < COUNT(methods); m++) {
            double median = median_iterations(methods[m], rows[r].n, rows[r].condition);
            double expected = rows[r].medians[m];
            double factor = among(methods[m], "aligned aligned-rq") ? 2 : 1.5;
            cr_expect(median <= factor * expected && median >= expected / factor,
                      "%s, n = %d, cond = %g: a median of %g against %g", methods[m], rows[r].n,
                      rows[r].condition, median, expected);
        }
    }
}

Test(worked_examples, the_modified_hybrids_need_no_more_steps_at_larger_n) {
    const char *methods[] = {"nh5", "nh1", "nh2", "nh3", "nh4"};
    for (int k = 0; k < (thorough() ? 2 * COUNT(methods) : 1); k++) {
        for (int64_t n = 10; n <= (thorough() ? 1000 : 10); n *= 10) {
            problem p = built_in(k % 2 ? "white-holst" : "rosenbrock", n, 0);
            talweg_options options = options_for(methods[k / 2]);
            options.line_search = "strong-wolfe";
            options.c1 = 0.3;
            options.c2 = 0.8;
            outcome o = run(&p, options);
            expect_solution(&p, &o, filled(n, 1), 1e-4);
            cr_expect(o.result.iterations <= 2 * 168L, "%s: %d steps, against 98 to 168", o.label,
                      (int)o.result.iterations);
        }
    }
}
