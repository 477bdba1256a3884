/* Published files against the figures of another parser, from the folder named by TALWEG_DATA. */
#include "files.h"

#include <jansson.h>
#include <limits.h>
#include <math.h>

static double number(const json_t *object, const char *key) {
    cr_assert(json_is_number(json_object_get(object, key)), "the manifest lacks %s", key);
    return json_number_value(json_object_get(object, key));
}

static const char *string(const json_t *object, const char *key) {
    return json_string_value(json_object_get(object, key));
}

static void expect_figure(const char *path, const json_t *expected, const char *key, double found) {
    double wanted = number(expected, key);
    cr_expect_leq(fabs(found - wanted), 1e-13 * fabs(wanted), "%s: %s is %.17g", path, key, found);
}

static void expect_shape(const char *path, const json_t *expected, const talweg_matrix *matrix) {
    expect_figure(path, expected, "rows", (double)talweg_matrix_rows(matrix));
    expect_figure(path, expected, "cols", (double)talweg_matrix_cols(matrix));
    expect_figure(path, expected, "nnz", (double)talweg_matrix_nonzeros(matrix));
}

/* The sum of (i + 2j) a_ij, with indices from 1. */
static double weighted_sum(const talweg_matrix *matrix) {
    enum { LARGEST = 100 };
    cr_assert(talweg_matrix_rows(matrix) <= LARGEST && talweg_matrix_cols(matrix) <= LARGEST);
    double sum = 0;
    for (int j = 0; j < talweg_matrix_cols(matrix); j++) {
        double unit[LARGEST] = {0};
        double column[LARGEST];
        unit[j] = 1;
        cr_assert_eq(talweg_matrix_multiply(matrix, false, unit, column, NULL), TALWEG_OK);
        for (int i = 0; i < talweg_matrix_rows(matrix); i++) {
            sum += (i + 1 + 2 * (j + 1)) * column[i];
        }
    }
    return sum;
}

static void check_format(const char *path, const json_t *entry) {
    const json_t *expected = json_object_get(json_object_get(entry, "reference"), "expected");
    if (json_is_string(expected) || json_is_true(json_object_get(expected, "complex"))) {
        expect_refusal(path, json_is_string(expected) ? ": line " : "complex data");
        return;
    }
#ifndef TW_HAVE_LIBZIP
    if (strstr(path, ".npz")) {
        expect_failure(path, NULL, TALWEG_ERROR_UNSUPPORTED, "libzip");
        return;
    }
#endif
    talweg_dataset *dataset = must_read(path, NULL);
    const talweg_matrix *matrix = talweg_dataset_matrix(dataset);
    double sum = NAN;
    double norm = NAN;
    bool symmetric = false;
    cr_assert_eq(talweg_matrix_summarize(matrix, &sum, &norm, &symmetric, NULL), TALWEG_OK);
    expect_shape(path, expected, matrix);
    expect_figure(path, expected, "sum", sum);
    expect_figure(path, expected, "frobenius_norm", norm);
    expect_figure(path, expected, "weighted_sum", weighted_sum(matrix));
    talweg_dataset_destroy(dataset);
}

static void check_shape_and_names(const char *path, const json_t *entry) {
    const json_t *reference = json_object_get(entry, "reference");
    const json_t *features = json_object_get(reference, "features");
    talweg_dataset *dataset = must_read(path, OPTIONS(.target = string(reference, "target")));
    expect_shape(path, entry, talweg_dataset_matrix(dataset));
    cr_expect_eq(!talweg_dataset_rhs(dataset), !string(reference, "target"));
    for (size_t j = 0; j < json_array_size(features); j++) {
        cr_expect_str_eq(talweg_dataset_column_name(dataset, (int64_t)j),
                         json_string_value(json_array_get(features, j)));
    }
    talweg_dataset_destroy(dataset);
}

Test(manifest, every_file_gives_its_result) {
    const char *folder = getenv("TALWEG_DATA");
    if (!folder) {
        cr_skip_test("TALWEG_DATA is not set");
    }
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/manifest.json", folder);
    json_t *manifest = json_load_file(path, 0, NULL);
    cr_assert_gt(json_array_size(manifest), 0, "%s lists no files", path);
    for (size_t i = 0; i < json_array_size(manifest); i++) {
        const json_t *entry = json_array_get(manifest, i);
        (void)snprintf(path, sizeof path, "%s/%s", folder, string(entry, "path"));
        (strcmp(string(entry, "group"), "formats") == 0 ? check_format
                                                        : check_shape_and_names)(path, entry);
    }
    json_decref(manifest);
}
