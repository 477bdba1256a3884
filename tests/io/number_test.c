#include "core/random.h"
#include "files.h"
#include "io/number.h"

#include <inttypes.h>
#include <math.h>

enum { TRIALS = 60000, LONGEST = 1200 };

static tw_powers powers;

static void prepare(void) {
    tw_powers_init(&powers);
}

TestSuite(number, .init = prepare);

static const char *parse(const char *text, double *value) {
    static char padded[LONGEST + TW_PADDING];
    (void)snprintf(padded, LONGEST, "%s", text);
    return tw_parse_number(&powers, padded, '.', value);
}

static void expect_as_strtod(const char *text) {
    double value = NAN;
    double expected = strtod(text, NULL);
    const char *end = parse(text, &value);
    if (!end || *end || value != expected || signbit(value) != signbit(expected)) {
        cr_assert_fail("%s gave %a, not %a", text, value, expected);
    }
}

static double any_double(uint64_t seed, uint64_t index) {
    uint64_t bits = tw_random_bits(seed, index);
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return isfinite(value) ? value : 1;
}

Test(number, agrees_with_strtod_on_hard_cases) {
    char cases[] = "0 -0 +0.0e999999999999999999999 12. .5 1e23 9007199254740993 9007199254740995 "
                   "9007199254740993.0000000000000000001 18446744073709551616 1e-400 1e400 "
                   "2.2250738585072011e-308 2.2250738585072014e-308 4.9e-324 1e-99999999999999 "
                   "2.4703282292062327e-324 2.4703282292062328e-324 1.7976931348623158e308 "
                   "1.7976931348623159e308 0.99999999999999999999 0.000000000000000000000000 "
                   "000000000000000000000001.5 9999999999999999999e-326";
    for (char *text = strtok(cases, " "); text; text = strtok(NULL, " ")) {
        expect_as_strtod(text);
    }
}

Test(number, agrees_with_strtod_on_printed_doubles_and_random_digits) {
    char text[LONGEST];
    for (uint64_t k = 0; k < TRIALS; k++) {
        (void)snprintf(text, sizeof text, "%.*g", 1 + (int)(k % 24), any_double(1, k));
        expect_as_strtod(text);
        (void)snprintf(text, sizeof text, "%.*f", (int)(k % 24), tw_random_uniform(2, k, -99, 99));
        expect_as_strtod(text);
        (void)snprintf(text, sizeof text, "%" PRIu64 "e%d", tw_random_bits(3, k) >> k % 64,
                       (int)(tw_random_bits(4, k) % 700) - 360);
        expect_as_strtod(text);
    }
}

Test(number, agrees_with_strtod_at_and_beside_ties) {
    char text[LONGEST];
    for (uint64_t k = 0; k < TRIALS; k++) {
        double low = any_double(5, k);
        long double tie = ((long double)low + nextafter(low, 0)) / 2;
        int digits = k % 100 ? 16 + (int)(k % 8) : 800;
        (void)snprintf(text, sizeof text, "%.*Le", digits, tie);
        expect_as_strtod(text);
        strchr(text, 'e')[-1] = '1';
        expect_as_strtod(text);
    }
}

Test(number, takes_fortran_exponents_and_stops_at_the_end_of_the_number) {
    double value = 0;
    cr_expect_str_eq(parse("1.5D+02 7", &value), " 7");
    cr_expect_eq(value, 150);
    cr_expect_str_eq(parse("2e+", &value), "e+");
    cr_expect_str_eq(parse("0x10", &value), "x10");
    cr_expect_str_eq(parse("12\xb0", &value), "\xb0");
    static const char *const others[] = {"", "-", ".", "e5", "+-1", "nan", " 1", ":", "/"};
    for (int i = 0; i < COUNT(others); i++) {
        cr_expect_null(parse(others[i], &value), "%s", others[i]);
    }
}
