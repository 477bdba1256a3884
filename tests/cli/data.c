/* Public data sets with reference results, in the folder that TALWEG_DATA names. */
#include "program.h"

#include <stdlib.h>

PROGRAM_SUITE(data);

static void check_group(const char *group, void (*check)(const char *path, json_t *reference)) {
    if (!getenv("TALWEG_DATA")) {
        cr_skip_test("TALWEG_DATA is not set");
    }
    json_t *manifest = shell("cat \"$TALWEG_DATA/manifest.json\"").json;
    int checked = 0;
    for (size_t i = 0; i < json_array_size(manifest); i++) {
        if (!strcmp(TEXT(manifest, "%zu.group", i), group)) {
            check(TEXT(manifest, "%zu.path", i), field(manifest, "%zu.reference", i));
            checked++;
        }
    }
    cr_expect_gt(checked, 0);
}

static void check_format(const char *path, json_t *reference) {
    json_t *expected = field(reference, "expected");
    outcome run = shell("talweg info \"$TALWEG_DATA/%s\" --json", path);
    bool invalid = json_is_string(expected);
    if (invalid || json_is_true(field(expected, "complex"))) {
        cr_expect_eq(run.status, 2, "%s", path);
        expect_contains(run.err, invalid ? path : "complex");
        return;
    }
    cr_assert_eq(run.status, 0, "%s", run.err);
    static const char *const keys[] = {"rows", "cols", "nnz", "sum", "frobenius_norm"};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        double value = NUMBER(expected, "%s", keys[i]);
        cr_expect_leq(fabs(NUMBER(run.json, "%s", keys[i]) - value), 1e-12 * (1 + fabs(value)),
                      "%s of %s", keys[i], path);
    }
}

Test(data, every_format_gives_its_reference_result) {
    check_group("formats", check_format);
}

static void check_regression(const char *path, json_t *reference) {
    bool intercept = json_is_true(field(reference, "intercept"));
    bool table = json_is_string(field(reference, "delimiter"));
    json_t *fit = report(0, "lstsq \"$TALWEG_DATA/%s\" %s%s %s", path, table ? "--target=" : "",
                         table ? TEXT(reference, "target") : "", intercept ? "--intercept" : "");
    double digits = 8;
    if (json_is_object(field(reference, "certified"))) {
        digits = fmin(digits, NUMBER(reference, "certified.digits_lstsq") - 1.5);
    }
    size_t count = json_array_size(field(reference, "coefficients"));
    cr_assert_eq(json_array_size(field(fit, "coefficients")), count, "%s", path);
    for (size_t i = 0; i < count; i++) {
        /* The reference has the intercept first, and the program has it last. */
        double expected = NUMBER(reference, "coefficients.%zu", (i + intercept) % count);
        double error = fabs(NUMBER(fit, "coefficients.%zu.value", i) / expected - 1);
        cr_expect_geq(-log10(error), digits, "%s: coefficient %zu has %.1f digits", path, i,
                      -log10(error));
    }
}

Test(data, every_regression_gives_its_reference_coefficients) {
    check_group("regression", check_regression);
}
