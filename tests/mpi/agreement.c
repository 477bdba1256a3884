/* Split problems against plain loops, and against a single process on the CPU. */
#include "harness.h"

static double *plain_product(const sample *whole, bool transposed, const double *x) {
    double *y = zeros(transposed ? whole->cols : whole->rows);
    for (int64_t i = 0; i < whole->rows; i++) {
        for (int64_t k = whole->offsets[i]; k < whole->offsets[i + 1]; k++) {
            int64_t j = whole->columns[k];
            y[transposed ? j : i] += whole->values[k] * x[transposed ? i : j];
        }
    }
    return y;
}

static void check_products(int64_t rows, int64_t cols, spread how) {
    DESCRIBE("products, %d by %d, spread %d", (int)rows, (int)cols, how);
    sample whole = make_sample(rows, cols, WHOLE);
    sample part = make_sample(rows, cols, how);
    double *x = zeros(rows + cols);
    double *y = zeros(rows + cols);
    talweg_random_uniform(1, -1, 1, rows + cols, x);
    for (int transposed = 0; transposed < 2; transposed++) {
        double *expected = plain_product(&whole, transposed, x);
        MUST(talweg_matrix_multiply(part.matrix, transposed,
                                    x + (transposed ? part.first_row : part.first_col), y, &error));
        double *product = assemble(y, transposed ? part.own_cols : part.own_rows);
        EXPECT(distance(transposed ? cols : rows, product, expected) < 1e-14);
        free(expected);
        free(product);
    }
    double facts[2][2];
    bool symmetric = false;
    int64_t nonzeros = 0;
    MUST(talweg_matrix_summarize(whole.matrix, &facts[0][0], &facts[0][1], NULL, &error));
    MUST(talweg_matrix_summarize(part.matrix, &facts[1][0], &facts[1][1], &symmetric, &error));
    talweg_matrix_whole_size(part.matrix, NULL, NULL, &nonzeros);
    EXPECT(distance(2, facts[1], facts[0]) < 1e-14 && symmetric == (rows == cols));
    EXPECT(nonzeros == talweg_matrix_nonzeros(whole.matrix));
    free(x);
    free(y);
    free_sample(&whole);
    free_sample(&part);
}

void test_products(void) {
    const int64_t shapes[][2] = {{1, 1}, {3, 3}, {3, 2}, {61, 61}, {90, 31}, {31, 90}};
    for (size_t k = 0; k < sizeof shapes / sizeof *shapes; k++) {
        check_products(shapes[k][0], shapes[k][1], EVEN);
        check_products(shapes[k][0], shapes[k][1], UNEVEN);
    }
}

/* Such a method is compared after a few steps instead. */
static bool is_slow(const char *method) {
    return strcmp(method, "mean-gradient") == 0;
}

static talweg_options options_to_compare(const char *method, bool split) {
    talweg_options options = test_options(method);
    options.device = split ? device : "cpu";
    options.max_iterations = is_slow(method) ? 10 : 2000;
    options.keep_history = true;
    return options;
}

/* Runs to convergence twice, for the same bits, and destroys the solver. */
static double *converge(talweg_solver *solver, const double *b, int64_t n, double *early_norm) {
    double *x = zeros(n);
    double *again = zeros(n);
    MUST(talweg_solver_run(solver, b, NULL, again, &error));
    MUST(talweg_solver_run(solver, b, NULL, x, &error));
    const talweg_result *result = talweg_solver_result(solver);
    EXPECT(result->status == (is_slow(result->method) ? TALWEG_MAX_ITERATIONS : TALWEG_CONVERGED));
    EXPECT(memcmp(x, again, (size_t)n * sizeof *x) == 0);
    *early_norm = result->history[result->iterations > 4 ? 3 : 0].gradient_norm;
    talweg_solver_destroy(solver);
    free(again);
    return x;
}

/* A wrong sum or halo might still converge, but not by the same first steps. */
static void compare(talweg_solver *alone, talweg_solver *together, const sample *whole,
                    const sample *part, double tolerance) {
    double norms[2];
    double *expected = converge(alone, whole->b, whole->own_cols, &norms[0]);
    double *own = converge(together, part->b, part->own_cols, &norms[1]);
    double *x = assemble(own, part->own_cols);
    EXPECT(distance(whole->own_cols, x, expected) <= tolerance);
    EXPECT(whole->own_cols < 10 || distance(1, &norms[1], &norms[0]) < 1e-7);
    free(expected);
    free(own);
    free(x);
}

/* A `precond` of "matrix" is a second sample, with a halo of its own. */
static void check_linear(const char *method, const char *precond, int64_t rows, int64_t cols,
                         spread how) {
    DESCRIBE("%s with %s, %d by %d, spread %d", method, precond, (int)rows, (int)cols, how);
    sample a[2];
    sample m[2];
    talweg_solver *solvers[2];
    for (int split = 0; split < 2; split++) {
        a[split] = make_sample(rows, cols, split ? how : WHOLE);
        m[split] = make_sample(cols, cols, split ? how : WHOLE);
        talweg_options options = options_to_compare(method, split);
        options.threads = rows > 1000 && split && rank % 2 == 0 ? 2 : 1;
        options.rtol = 1e-7;
        options.precond_matrix = strcmp(precond, "matrix") == 0 ? m[split].matrix : NULL;
        options.precond = options.precond_matrix ? NULL : precond;
        options.damp = rows == cols ? 0 : 0.5;
        MUST((rows == cols ? talweg_solver_create : talweg_solver_create_lstsq)(
            a[split].matrix, &options, &solvers[split], &error));
    }
    compare(solvers[0], solvers[1], &a[0], &a[1], 1e-5);
    for (int split = 0; split < 2; split++) {
        free_sample(&a[split]);
        free_sample(&m[split]);
    }
}

static bool serves(const talweg_method_info *method, talweg_task task) {
    bool dense = strcmp(method->family, "quasi-Newton") == 0 && method->name[0] != 'l';
    return !dense && method->tasks & task;
}

void test_methods(void) {
    static const char *const preconds[] = {"none", "jacobi", "matrix"};
    for (int k = 0; talweg_method(k); k++) {
        const talweg_method_info *method = talweg_method(k);
        /* The nonlinear CGs share their sweeps, so each takes one preconditioner. */
        int turns = strcmp(method->family, "nonlinear CG") == 0 ? 1 : 3;
        for (int turn = k; turn < k + turns; turn++) {
            spread how = turn % 2 ? EVEN : UNEVEN;
            if (serves(method, TALWEG_SOLVE)) {
                check_linear(method->name, preconds[turn % 3], 61, 61, how);
            }
            if (serves(method, TALWEG_LSTSQ)) {
                check_linear(method->name, preconds[turn % 3], 90, 31, how);
            }
        }
    }
    for (int turn = 0; turn < 3; turn++) {
        check_linear("cg", preconds[turn], 1 + turn, 1 + turn, EVEN);
        check_linear("lbfgs", preconds[turn], 2, 2, EVEN);
        check_linear("lsmr", preconds[turn], 3, 1 + turn % 2, EVEN);
        check_linear("lsqr", preconds[turn], 31, 90, UNEVEN);
    }
}

/* Large enough for threads, fused sweeps and scattered transposes. */
void test_large_problems(void) {
    int64_t n = strcmp(device, "cuda") == 0 ? 3001 : 60001;
    check_linear("cg", "jacobi", n, n, UNEVEN);
    check_linear("bb1", "matrix", n, n, EVEN);
    check_linear("lsqr", "jacobi", n, 100, EVEN);
    check_linear("lsmr", "none", n, n / 2, EVEN);
}

/* `a` is NULL for a test function. */
static void check_function(const char *method, const char *name, int64_t n, sample *a) {
    DESCRIBE("%s on %s, n = %d", method, name, (int)n);
    talweg_objective *objectives[2];
    talweg_solver *solvers[2];
    sample sizes[2] = {{0}};
    for (int split = 0; split < 2; split++) {
        MUST(a ? talweg_objective_logistic(a[split].matrix, a[split].b, 4, &objectives[split],
                                           &error)
               : talweg_split_test_function(split ? world : NULL, name, n, &objectives[split],
                                            &error));
        talweg_options options = options_to_compare(method, split);
        MUST(talweg_solver_create_minimize(objectives[split], &options, &solvers[split], &error));
        sizes[split].own_cols = talweg_objective_size(objectives[split]);
    }
    compare(solvers[0], solvers[1], &sizes[0], &sizes[1], 1e-4);
    talweg_objective_destroy(objectives[0]);
    talweg_objective_destroy(objectives[1]);
}

void test_functions(void) {
    for (int k = 0; talweg_test_function_name(k); k++) {
        check_function("lbfgs", talweg_test_function_name(k), 3, NULL);
        check_function("hz", talweg_test_function_name(k), 37, NULL);
    }
    sample a[] = {make_sample(90, 31, WHOLE), make_sample(90, 31, UNEVEN)};
    for (int split = 0; split < 2; split++) {
        for (int64_t i = 0; i < a[split].own_rows; i++) {
            a[split].b[i] = a[split].first_row + i < 70; /* some ranks see one label only */
        }
    }
    for (int k = 0; talweg_method(k); k++) {
        if (serves(talweg_method(k), TALWEG_MINIMIZE)) {
            check_function(talweg_method(k)->name, "logistic", 31, a);
        }
    }
    free_sample(&a[0]);
    free_sample(&a[1]);
}
