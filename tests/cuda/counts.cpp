/* What an iteration asks of the device, as the stand-in counts it. */
#include "problems.h"

#include <control.h>
#include <criterion/criterion.h>

using stand_in::counted;
using stand_in::counts;

constexpr int64_t iterations = 64;

static counts cost_of(const std::function<outcome(int64_t)> &run, int64_t length) {
    counted = {};
    outcome out = run(length);
    cr_assert_eq(out.iterations, length, "%s %s", talweg_status_name(out.status),
                 out.error.message);
    return counted;
}

/* What `iterations` more of them add to a run. */
static counts steady_cost(const std::function<outcome(int64_t)> &run) {
    counts before = cost_of(run, iterations);
    counts more = cost_of(run, 2 * iterations);
    for (auto field : {&counts::launches, &counts::kernels, &counts::waits, &counts::copied_bytes,
                       &counts::allocations}) {
        more.*field -= before.*field;
    }
    return more;
}

static void expect_budget(const matrix &a, const char *method, int64_t kernels) {
    int64_t rows = talweg_matrix_rows(a.get());
    counts cost = steady_cost([&](int64_t length) {
        talweg_options options = cuda_options(method);
        options.rtol = 0;
        options.max_iterations = length;
        return solve(a, options, random_values(rows));
    });
    cr_expect(cost.kernels >= iterations && cost.kernels <= kernels * iterations, "%s: %ld kernels",
              method, static_cast<long>(cost.kernels));
    cr_expect_leq(cost.waits, iterations / 16, "%s", method);
    cr_expect_leq(cost.launches, iterations / 16, "%s: a batch is one graph", method);
    cr_expect_eq(cost.allocations, 0, "%s", method);
    cr_expect_lt(cost.copied_bytes, rows * 8, "%s copies a vector", method);
}

Test(counts, of_cg_and_the_step_rules) {
    matrix a = generated_matrix("poisson2d:n=27,storage=sparse");
    for (const char *method :
         {"cg", "sd", "bb1", "bb2", "am", "yuan", "abbmin", "sdc", "mean-gradient"}) {
        expect_budget(a, method, 3);
    }
    expect_budget(a, "aligned", 4);
    expect_budget(a, "aligned-rq", 4);
}

Test(counts, of_lsqr_and_lsmr) {
    matrix a = generated_matrix("random:m=760,n=750,per-row=6,seed=1");
    expect_budget(a, "lsqr", 4);
    expect_budget(a, "lsmr", 4);
}

Test(counts, of_a_line_search_are_a_wait_an_evaluation) {
    talweg_objective *f = nullptr;
    cr_assert_eq(talweg_objective_from_test_function("rosenbrock", 600, &f, nullptr), TALWEG_OK);
    for (const char *method : {"nh5", "lbfgs"}) {
        outcome runs[2];
        int64_t waits[2];
        for (int k = 0; k < 2; k++) {
            talweg_options options = cuda_options(method);
            options.max_iterations = 4 + 12 * k;
            counted = {};
            runs[k] = minimize(f, options);
            waits[k] = counted.waits;
        }
        cr_expect_eq(runs[1].iterations, 16);
        cr_expect_leq(waits[1] - waits[0], runs[1].evaluations - runs[0].evaluations, "%s", method);
    }
    talweg_objective_destroy(f);
}

Test(counts, of_cublas_calls_are_zero_for_a_sparse_solve) {
    csr a = random_spd(100, 2);
    cr_assert(solve(host_matrix(a), cuda_options(), random_values(100)).converged());
    cr_assert_eq(counted.blas_calls, 0);
    cr_assert(solve(dense_matrix(a), cuda_options(), random_values(100)).converged());
    cr_assert_gt(counted.blas_calls, 0);
}

Test(order, of_blocks_changes_no_bit) {
    for (const scenario &each : scenarios(6)) {
        stand_in::chosen.reverse_blocks = false;
        outcome forward = each.run();
        stand_in::chosen.reverse_blocks = true;
        cr_expect(forward.iterations > 0 && forward.x == each.run().x, "%s %s", each.name.c_str(),
                  forward.error.message);
    }
}

Test(stand_in, says_that_it_is_no_gpu) {
    char text[200];
    cr_assert_eq(talweg_device_describe("cuda", text, sizeof text, nullptr, nullptr), TALWEG_OK);
    cr_assert(std::string(text).find("not a GPU") != std::string::npos, "%s", text);
}
