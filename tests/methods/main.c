/* The conformance suite. Its environment:
 *   TALWEG_TEST_DEVICE          the device to test [cpu]
 *   TALWEG_TEST_REQUIRE_DEVICE  1: a missing device fails the run, where it would skip it
 *   TALWEG_TEST_FULL            1: give CUDA every input; an emulator is too slow for them all
 *   TALWEG_DATA                 a folder of real matrices, with a manifest.json */
#include "methods/problem.h"

#include <stdio.h>
#include <stdlib.h>

enum { EXIT_SKIPPED = 77 };

static bool is_set(const char *variable) {
    const char *value = getenv(variable);
    return value && strcmp(value, "1") == 0;
}

const char *test_device(void) {
    const char *device = getenv("TALWEG_TEST_DEVICE");
    return device ? device : "cpu";
}

bool on_cuda(void) {
    return strncmp(test_device(), "cuda", 4) == 0;
}

bool thorough(void) {
    return !on_cuda() || is_set("TALWEG_TEST_FULL");
}

static bool device_is_missing(talweg_error *error) {
    if (on_cuda()) {
        int count = 0;
        return talweg_cuda_device_count(&count, error) != TALWEG_OK;
    }
    talweg_options options = options_for(NULL);
    talweg_matrix *a = NULL;
    talweg_solver *solver = NULL;
    talweg_code code = talweg_matrix_generate("poisson2d:2", &a, error);
    if (code == TALWEG_OK) {
        code = talweg_solver_create(a, &options, &solver, error);
    }
    talweg_solver_destroy(solver);
    talweg_matrix_destroy(a);
    return code == TALWEG_ERROR_UNSUPPORTED;
}

/* Criterion looks main up by name to start its workers. */
__attribute__((visibility("default"))) int main(int argc, char **argv) {
    talweg_error error = {0};
    if (device_is_missing(&error)) {
        (void)fprintf(stderr, "Cannot test %s: %s\n", test_device(), error.message);
        return is_set("TALWEG_TEST_REQUIRE_DEVICE") ? EXIT_FAILURE : EXIT_SKIPPED;
    }
    struct criterion_test_set *tests = criterion_initialize();
    bool passed = !criterion_handle_args(argc, argv, true) || criterion_run_all_tests(tests);
    criterion_finalize(tests);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
