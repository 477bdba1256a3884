#include "core/random.h"
#include "files.h"

#include <locale.h>
#include <math.h>

FILE_SUITE(round_trip);

enum { LONGEST = 2000, SEEDS = 12 };

/* Doubles of any exponent, and the small whole numbers that could be mistaken for a header. */
static void draw(uint64_t seed, int count, double *values) {
    static const double edges[] = {0, -0.0, 1, 2, 0.125, 4.9e-324, 1.7976931348623157e308, 1e23};
    for (int i = 0; i < count; i++) {
        uint64_t bits = tw_random_bits(seed, (uint64_t)i);
        memcpy(&values[i], &bits, sizeof bits);
        if (!isfinite(values[i]) || bits % 3 == 0) {
            values[i] = edges[(bits >> 8) % COUNT(edges)];
        }
    }
}

static void expect_vectors_return(void) {
    static const char *const paths[] = {"x.mtx", "x.npy", "x.csv", "x.TXT", "x.mtx.gz", "x.csv.gz"};
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        double written[LONGEST];
        int n = seed < 3 ? 1 + (int)seed : 1 + (int)(tw_mix(seed) % LONGEST);
        draw(seed, n, written);
        for (int i = 0; i < COUNT(paths); i++) {
            double read[LONGEST];
            talweg_output *output = NULL;
            talweg_error error = {0};
            cr_assert(!talweg_output_open_vector(paths[i], &output, &error) &&
                          !talweg_output_write_vector(output, n, written, &error) &&
                          !talweg_output_commit(output, &error) &&
                          !talweg_vector_read(paths[i], n, read, &error),
                      "%s", error.message);
            cr_assert_arr_eq(read, written, n * sizeof *read, "%s", paths[i]);
        }
    }
}

Test(round_trip, vectors_keep_their_bits) {
    expect_vectors_return();
}

Test(round_trip, holds_in_a_locale_with_decimal_commas) {
    write_text("source", "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \"\"\ngrouping -1\n"
                         "END LC_NUMERIC\n");
    (void)!system("localedef -c -i ./source ./commas >/dev/null 2>&1");
    cr_assert_eq(setenv("LOCPATH", ".", 1), 0);
    if (!setlocale(LC_NUMERIC, "commas")) {
        cr_skip_test("localedef cannot make a locale here");
    }
    cr_assert_str_eq(localeconv()->decimal_point, ",");
    expect_vectors_return();
    cr_expect_str_eq(localeconv()->decimal_point, ",");
}

static void expect_matrix_returns(talweg_matrix *matrix, const double *by_rows) {
    talweg_output *output = NULL;
    cr_assert(!talweg_output_open("a.mtx.gz", &output, NULL) &&
              !talweg_output_write_matrix(output, matrix, NULL) &&
              !talweg_output_commit(output, NULL));
    expect_matrix("a.mtx.gz", (int)talweg_matrix_rows(matrix), (int)talweg_matrix_cols(matrix),
                  by_rows);
    talweg_matrix_destroy(matrix);
}

Test(round_trip, matrices_keep_their_entries) {
    enum { LARGEST = 9 };
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        int rows = 1 + (int)(tw_random_bits(seed, 0) % LARGEST);
        int cols = 1 + (int)(tw_random_bits(seed, 1) % LARGEST);
        double by_rows[LARGEST * LARGEST] = {0};
        double by_columns[LARGEST * LARGEST];
        double values[LARGEST * LARGEST];
        int32_t columns[LARGEST * LARGEST];
        int32_t offsets[LARGEST + 1] = {0};
        draw(seed, rows * cols, by_rows);
        for (int k = 0, entries = 0; k < rows * cols; k++) {
            by_columns[k % cols * rows + k / cols] = values[entries] = by_rows[k];
            columns[entries] = k % cols;
            offsets[k / cols + 1] = entries += by_rows[k] != 0;
        }
        talweg_matrix *a = NULL;
        cr_assert(!talweg_matrix_from_dense(rows, cols, by_rows, TALWEG_ROW_MAJOR, &a, NULL));
        expect_matrix_returns(a, by_rows);
        cr_assert(!talweg_matrix_from_dense(rows, cols, by_columns, TALWEG_COLUMN_MAJOR, &a, NULL));
        expect_matrix_returns(a, by_rows);
        cr_assert(!talweg_matrix_from_csr32(rows, cols, offsets, columns, values, &a, NULL));
        expect_matrix_returns(a, by_rows);
    }
}

Test(round_trip, a_stencil_is_written_as_its_entries) {
    talweg_matrix *a = NULL;
    cr_assert_eq(talweg_matrix_generate("poisson2d:2", &a, NULL), TALWEG_OK);
    expect_matrix_returns(a, VALUES(4, -1, -1, 0, -1, 4, 0, -1, -1, 0, 4, -1, 0, -1, -1, 4));
}
