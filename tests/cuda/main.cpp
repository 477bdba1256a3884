/* Skips the tests if there is no GPU, unless TALWEG_TEST_REQUIRE_DEVICE is 1. */
#include <criterion/criterion.h>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <talweg/talweg.h>

int main(int argc, char **argv) {
    constexpr int exit_skipped = 77;
    talweg_error error{};
    int count = 0;
    if (talweg_cuda_device_count(&count, &error) != TALWEG_OK) {
        (void)std::fprintf(stderr, "Cannot test cuda: %s\n", error.message);
        const char *required = std::getenv("TALWEG_TEST_REQUIRE_DEVICE");
        return required && std::strcmp(required, "1") == 0 ? EXIT_FAILURE : exit_skipped;
    }
    criterion_test_set *tests = criterion_initialize();
    bool passed = !criterion_handle_args(argc, argv, true) || criterion_run_all_tests(tests);
    criterion_finalize(tests);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
