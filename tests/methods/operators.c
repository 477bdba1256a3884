/* Every kind and shape of matrix gives the textbook iterates. */
#include "methods/krylov.h"
#include "methods/shapes.h"

static plain *jacobi_of(const problem *p) {
    const plain *a = p->a;
    double *diagonal = filled(p->n, 0);
    for (int64_t i = 0; i < a->rows; i++) {
        for (int64_t k = a->offsets[i]; k < a->offsets[i + 1]; k++) {
            double value = a->values[k];
            diagonal[a->columns[k]] +=
                p->task == TALWEG_LSTSQ ? value * value : value * (a->columns[k] == i);
        }
    }
    for (int64_t j = 0; j < p->n; j++) {
        diagonal[j] += p->damp * p->damp;
        diagonal[j] = diagonal[j] > 0 ? 1 / diagonal[j] : 1;
    }
    return plain_diagonal(p->n, diagonal);
}

/* No monitor, so that a backend takes its fastest path. */
static talweg_options for_steps(const char *method, const char *precond, int64_t steps) {
    talweg_options options = options_for(method);
    options.precond = precond;
    options.rtol = 1e-13;
    options.max_iterations = steps;
    return options;
}

static void expect_iterate(const problem *p, talweg_options options, const plain *m) {
    outcome o = run(p, options);
    cr_expect(o.result.status <= TALWEG_MAX_ITERATIONS, "%s: %s", o.label, o.result.message);
    double off = distance(p->n, o.x, textbook_iterate(p, options.method, m, o.result.iterations));
    cr_expect(off < 1e-8, "%s: x is off by %g after %d steps", o.label, off,
              (int)o.result.iterations);
}

/* Three steps of bb2 use every sweep of the step rules: SD, then the previous MG twice. */
static void expect_gradient_steps(const problem *p) {
    outcome o = run(p, for_steps("bb2", "none", 3));
    const double *x = p->x0 ? p->x0 : filled(p->n, 0);
    double step = 0;
    for (int k = 0; k < o.result.iterations; k++) {
        const double *g = gradient_at(p, x, NULL);
        const double *ag = hessian_times(p, g);
        x = combined(p->n, 1, x, k ? -step : -dot(p->n, g, g) / dot(p->n, g, ag), g);
        step = dot(p->n, g, ag) / dot(p->n, ag, ag);
    }
    cr_expect(o.result.status <= TALWEG_MAX_ITERATIONS && distance(p->n, o.x, x) < 1e-9,
              "%s: x is off by %g", o.label, distance(p->n, o.x, x));
}

static void expect_textbook(const problem *p) {
    const char *methods[] = {"cg", "lsmr", "lsqr"};
    const plain *jacobi = jacobi_of(p);
    for (int m = 0; m < (p->task == TALWEG_LSTSQ ? 3 : 1); m++) {
        expect_iterate(p, for_steps(methods[m], "none", 3), NULL);
        if (talweg_matrix_nonzeros(p->matrix) >= 0 && (thorough() || m < 2)) {
            expect_iterate(p, for_steps(methods[m], "jacobi", 4), jacobi);
        }
    }
    expect_gradient_steps(p);
}

static problem posed(talweg_task task, const char *name, const plain *a, bool warm) {
    problem p = quadratic(task, a, drawn(a->rows, -1, 1));
    p.name = scratch_text("%s of %s, %d by %d", p.name, name, (int)a->rows, (int)a->cols);
    p.x0 = warm ? drawn(a->cols, -1, 1) : NULL;
    p.damp = warm && task == TALWEG_LSTSQ ? 0.5 : 0;
    return p;
}

static void expect_square_shape(shape kind, int64_t n) {
    plain *a = positive_definite_shape(kind, n);
    problem p = posed(TALWEG_SOLVE, shape_name(kind), a, (kind + n) % 2);
    p.matrix = matrix_of(a, (kind + n) % 3 ? AS_CSR32 : AS_CSR64);
    expect_textbook(&p);
    scratch_release();
}

static void expect_rectangular_shape(shape kind, int64_t rows, int64_t cols) {
    plain *a = rectangular_shape(kind, rows, cols);
    problem p = posed(TALWEG_LSTSQ, shape_name(kind), a, (kind + rows) % 2);
    p.matrix = matrix_of(a, (kind + rows) % 3 ? AS_CSR32 : AS_CSR64);
    expect_textbook(&p);
    scratch_release();
}

Test(operators, square_shapes_at_the_edges_of_slices_and_tiles) {
    const int64_t sizes[] = {1, 2, 7, 8, 9, 31, 33, 255, 256, 257, 513, 1031, 3000};
    for (shape kind = 0; kind < SHAPES; kind++) {
        for (int k = 0; k < COUNT(sizes); k++) {
            if (thorough() || (sizes[k] < 2000 && (k + kind) % 4 == 0)) {
                expect_square_shape(kind, sizes[k]);
            }
        }
    }
}

Test(operators, square_shapes_with_columns_beyond_sixteen_bits) {
    const shape kinds[] = {WIDE_BAND, FAR_SCATTER, PATCHWORK, CONSTANT_BAND, VARYING_BAND, RAGGED};
    if (!thorough()) {
        cr_skip_test("too large without TALWEG_TEST_FULL=1");
    }
    for (int k = 0; k < COUNT(kinds); k++) {
        expect_square_shape(kinds[k], k < 2 ? 70001 + k : 25003);
    }
}

Test(operators, tall_and_wide_shapes) {
    const int64_t sizes[][2] = {{1, 1},   {9, 1},     {1, 9},     {8, 7},     {7, 8},     {257, 9},
                                {9, 257}, {255, 255}, {700, 300}, {300, 700}, {2100, 513}};
    for (shape kind = 0; kind < SHAPES; kind++) {
        for (int k = 0; k < COUNT(sizes); k++) {
            if (thorough() || (sizes[k][0] < 2000 && (k + kind) % 5 == 0)) {
                expect_rectangular_shape(kind, sizes[k][0], sizes[k][1]);
            }
        }
    }
}

Test(operators, large_tall_and_wide_shapes) {
    if (!thorough()) {
        cr_skip_test("too large without TALWEG_TEST_FULL=1");
    }
    expect_rectangular_shape(FAR_SCATTER, 70001, 1001);
    expect_rectangular_shape(PATCHWORK, 30000, 1503);
    expect_rectangular_shape(LONG_ROWS, 25001, 300);
    expect_rectangular_shape(FAR_SCATTER, 2001, 66001);
}

/* With many entries a column, A'u may be scattered from the rows of A in place of a transpose. */
Test(operators, heavy_columns_on_diagonals_and_beyond_sixteen_bits) {
    enum { LENGTH = 60, SPACING = 1150 };
    const int64_t spreads[] = {0, 8, SPACING}; /* the last is too wide for the cache */
    for (int far = 0; far < (thorough() ? COUNT(spreads) : 1); far++) {
        int64_t rows = far ? 57000 : 1100;
        int64_t entries = rows * LENGTH;
        plain a = {rows, far ? (int64_t)LENGTH * SPACING : rows + LENGTH,
                   scratch(rows + 1, sizeof(int64_t)), scratch(entries, sizeof(int64_t)),
                   drawn(entries, -1, 1)};
        for (int64_t k = 0; k < entries; k++) {
            a.offsets[k / LENGTH + 1] = k + 1;
            a.columns[k] =
                far ? k % LENGTH * SPACING + draw_below(spreads[far]) : k / LENGTH + k % LENGTH;
        }
        problem p = posed(TALWEG_LSTSQ, "heavy columns", &a, false);
        expect_iterate(&p, for_steps("lsqr", "none", 2), NULL);
    }
}

Test(operators, columns_scattered_too_widely_for_the_cache) {
    if (!thorough()) {
        cr_skip_test("too large without TALWEG_TEST_FULL=1");
    }
    expect_square_shape(FAR_SCATTER, 90001);
    expect_rectangular_shape(FAR_SCATTER, 100003, 80001);
}

Test(operators, rounding_level_asymmetry_is_accepted) {
    plain *a = positive_definite_shape(VARYING_BAND, thorough() ? 25000 : 600);
    for (int64_t i = 1; i < a->rows; i++) {
        a->values[a->offsets[i]] *= 1 + 4e-16;
    }
    problem p = posed(TALWEG_SOLVE, "a rounded band", a, false);
    expect_textbook(&p);
}

Test(operators, every_shape_serves_as_a_preconditioner) {
    for (shape kind = 0; kind < SHAPES; kind++) {
        int64_t n = !thorough() ? 300 : kind == VARYING_BAND ? 25000 : 1100;
        const plain *m = positive_definite_shape(kind, n);
        problem p =
            posed(TALWEG_SOLVE, shape_name(kind), positive_definite_shape(BROKEN_BAND, n), false);
        talweg_options options = for_steps("cg", NULL, 3);
        options.precond_matrix = matrix_of(m, AS_CSR32);
        expect_iterate(&p, options, m);
        scratch_release();
    }
}

Test(operators, dense_matrices_and_callbacks) {
    const int64_t sizes[][2] = {{1, 1},     {7, 7},     {33, 33},   {40, 9},
                                {9, 40},    {70, 1},    {1, 70},    {270, 270},
                                {2101, 35}, {35, 2101}, {17001, 3}, {3, 17001}};
    for (int k = 0; k < (thorough() ? COUNT(sizes) : 5); k++) {
        int64_t rows = sizes[k][0];
        int64_t cols = sizes[k][1];
        for (talweg_task task = rows == cols ? TALWEG_SOLVE : TALWEG_LSTSQ; task <= TALWEG_LSTSQ;
             task++) {
            const plain *a = task == TALWEG_SOLVE
                                 ? positive_definite_shape(FAR_SCATTER, rows)
                                 : plain_from_dense(rows, cols, drawn(rows * cols, -1, 1));
            for (form as = AS_ROW_MAJOR; as < FORMS; as++) {
                problem p = posed(task, scratch_text("form %d", as), a, (k + as) % 2);
                p.matrix = matrix_of(a, as);
                expect_textbook(&p);
            }
        }
        scratch_release();
    }
}

Test(operators, stencils) {
    const int64_t sizes[][3] = {{1, 1, 1},  {7, 5, 3},   {1, 9, 2},   {9, 1, 4},   {8, 8, 1},
                                {33, 4, 5}, {300, 3, 2}, {3, 300, 2}, {31, 29, 27}};
    const double weights[] = {7.5, -1, -2, 0.5};
    for (int k = 0; k < 2 * (thorough() ? COUNT(sizes) : 5); k++) {
        talweg_matrix *matrix = NULL;
        MUST(talweg_matrix_from_stencil(2 + k % 2, sizes[k / 2], weights, &matrix, &error));
        keep_matrix(matrix);
        FOR_EACH_TASK(task, TALWEG_LSTSQ) {
            problem p = posed(task, "a stencil", plain_stencil(2 + k % 2, sizes[k / 2], weights),
                              k % 3 == 0);
            p.matrix = matrix;
            expect_textbook(&p);
        }
        scratch_release();
    }
}

Test(operators, diagonals) {
    const int64_t sizes[] = {1, 9, 257, 25001};
    for (int k = 0; k < COUNT(sizes) - !thorough(); k++) {
        const double *diagonal = drawn(sizes[k], 1, 9);
        talweg_matrix *matrix = NULL;
        MUST(talweg_matrix_from_diagonal(sizes[k], diagonal, &matrix, &error));
        keep_matrix(matrix);
        FOR_EACH_TASK(task, TALWEG_LSTSQ) {
            problem p = posed(task, "a diagonal", plain_diagonal(sizes[k], diagonal), k % 2);
            p.matrix = matrix;
            expect_textbook(&p);
        }
    }
}

Test(operators, every_method_gives_one_answer_for_every_form) {
    FOR_EACH_TASK(task, TALWEG_LSTSQ) {
        problem p = sample(task, 11);
        FOR_EACH_METHOD(method, task) {
            talweg_options options = for_steps(method, "none", 4);
            options.lambda_min = among(method, "aligned") ? 0.5 : options.lambda_min;
            outcome sparse = run(&p, options);
            for (form as = AS_CSR64; as < FORMS; as++) {
                if (thorough() || (int)as == 1 + method_index % (FORMS - 1)) {
                    problem other = p;
                    other.matrix = matrix_of(p.a, as);
                    outcome o = run(&other, options);
                    cr_expect(distance(p.n, o.x, sparse.x) < 1e-10, "%s: form %d", o.label, as);
                }
            }
        }
    }
}
