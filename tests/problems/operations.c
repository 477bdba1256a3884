#include "problems/matrix.h"
#include "support/plain.h"

#include <omp.h>

static void expect_products(const talweg_matrix *matrix, const plain *a) {
    for (int transposed = 0; transposed < 2; transposed++) {
        int64_t length = transposed ? a->cols : a->rows;
        double *x = drawn(transposed ? a->rows : a->cols, -1, 1);
        double *y = filled(length, NAN);
        MUST(talweg_matrix_multiply(matrix, transposed, x, y, &error));
        cr_expect(distance(length, y, plain_times(a, transposed, x)) < 1e-14);
    }
}

static void expect_sums(const talweg_matrix *matrix, const plain *a) {
    double *diagonal = filled(a->rows, 0);
    double *squares = filled(a->cols, 0);
    for (int64_t i = 0; i < a->rows; i++) {
        for (int64_t k = a->offsets[i]; k < a->offsets[i + 1]; k++) {
            diagonal[i] += a->columns[k] == i ? 3 * a->values[k] : 0;
            squares[a->columns[k]] += 9 * a->values[k] * a->values[k];
        }
    }
    double *found = filled(a->rows + a->cols, NAN);
    tw_matrix_diagonal(matrix, 3, found);
    cr_expect(distance(a->rows, found, diagonal) == 0);
    tw_matrix_column_squares(matrix, 3, found);
    cr_expect(distance(a->cols, found, squares) < 1e-14);

    int64_t entries = a->offsets[a->rows];
    double sum = NAN;
    double frobenius = NAN;
    MUST(talweg_matrix_summarize(matrix, &sum, &frobenius, NULL, &error));
    cr_expect(near(sum, dot(entries, a->values, filled(entries, 1)), 1e-13));
    cr_expect(near(frobenius, norm(entries, a->values), 1e-14));
    cr_expect(talweg_matrix_nonzeros(matrix) == entries);
}

static void expect_rows(const talweg_matrix *matrix, const plain *a, int64_t first, int64_t last) {
    talweg_matrix *part = NULL;
    MUST(tw_matrix_rows_to_sparse(matrix, first, last, &part, &error));
    int64_t start = a->offsets[first];
    cr_assert(keep_matrix(part)->csr.entries == a->offsets[last] - start);
    cr_expect(same_bits(part->csr.entries, part->csr.values, a->values + start));
    for (int64_t k = 0; k < part->csr.entries; k++) {
        cr_assert(tw_csr_column(&part->csr, k) == a->columns[start + k]);
    }
    for (int64_t i = first; i <= last; i++) {
        cr_assert(tw_csr_offset(&part->csr, i - first) == a->offsets[i] - start);
    }
}

static void expect_same_matrix(const talweg_matrix *matrix, const plain *a) {
    expect_products(matrix, a);
    expect_sums(matrix, a);
    expect_rows(matrix, a, 0, a->rows);
    expect_rows(matrix, a, a->rows / 3, a->rows / 2);
}

Test(operations, stored_matrices_agree_with_plain_loops) {
    for (int seed = 0; seed < 30; seed++) {
        reseed(seed);
        int64_t rows = 1 + draw_below(40);
        plain *a = plain_random(rows, 1 + draw_below(40), 1 + seed);
        for (form as = 0; as < AS_CALLBACK; as++) {
            expect_same_matrix(matrix_of(a, as), a);
        }
        expect_products(matrix_of(a, AS_CALLBACK), a);
    }
}

Test(operations, stencils_and_diagonals_agree_with_plain_loops) {
    const int64_t sizes[][3] = {{1, 1, 1}, {5, 1, 3}, {1, 4, 2}, {3, 4, 5}};
    const double weights[] = {9, -1, -2, 0.5};
    talweg_matrix *matrix = NULL;
    for (int k = 0; k < 2 * COUNT(sizes); k++) {
        MUST(talweg_matrix_from_stencil(2 + k % 2, sizes[k / 2], weights, &matrix, &error));
        expect_same_matrix(keep_matrix(matrix), plain_stencil(2 + k % 2, sizes[k / 2], weights));
    }
    MUST(talweg_matrix_from_diagonal(4, weights, &matrix, &error));
    expect_same_matrix(keep_matrix(matrix), plain_diagonal(4, weights));
}

Test(operations, large_matrices_and_their_transposes_at_any_thread_count) {
    reseed(1);
    plain *a = plain_random(70000, 900, 10);
    for (int threads = 1; threads <= 3; threads++) {
        omp_set_num_threads(threads);
        talweg_matrix *matrix = matrix_of(a, AS_CSR32);
        talweg_matrix *transpose = NULL;
        talweg_matrix *again = NULL;
        MUST(tw_matrix_transpose(matrix, &transpose, &error));
        MUST(tw_matrix_transpose(keep_matrix(transpose), &again, &error));
        expect_same_matrix(keep_matrix(again), a);
        double *x = drawn(a->rows, -1, 1);
        double *y = filled(a->cols, 0);
        MUST(talweg_matrix_multiply(transpose, false, x, y, &error));
        cr_expect(same_bits(a->cols, y, plain_times(a, true, x)));
    }
}

Test(operations, norms_survive_extreme_entries) {
    const double scales[] = {1e-310, 1e-170, 1e170, 1e307};
    for (int k = 0; k < COUNT(scales); k++) {
        plain *a = plain_diagonal(2, scaled(2, scales[k], (double[]){3, 4}));
        double sum = 0;
        double frobenius = 0;
        MUST(talweg_matrix_summarize(matrix_of(a, AS_CSR64), &sum, &frobenius, NULL, &error));
        cr_expect(near(sum, 7 * scales[k], 1e-12) && near(frobenius, 5 * scales[k], 1e-12));
    }
}

static int fail_with_seven(void *user, const double *x, double *y, void *stream) {
    (void)user, (void)x, (void)y, (void)stream;
    return 7;
}

Test(operations, a_callback_may_fail_or_lack_a_transpose) {
    talweg_matrix *a = NULL;
    double x = 1;
    double y = 0;
    MUST(talweg_matrix_from_callback(1, 1, fail_with_seven, NULL, NULL, TALWEG_HOST, &a, &error));
    cr_expect(talweg_matrix_nonzeros(keep_matrix(a)) == -1);
    REFUSED(talweg_matrix_multiply(a, false, &x, &y, &error), TALWEG_ERROR_CALLBACK, "7");
    REFUSED(talweg_matrix_multiply(a, true, &x, &y, &error), TALWEG_ERROR_ARGUMENT, "transposed");
    REFUSED(talweg_matrix_summarize(a, &x, &y, NULL, &error), TALWEG_ERROR_ARGUMENT, "callback");
}
