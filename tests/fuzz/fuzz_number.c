/* The libFuzzer target of the number parser, which must give the bits of strtod. */
#include "io/number.h"

#include <math.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static tw_powers powers;
    if (!powers.mantissa[0]) {
        tw_powers_init(&powers);
    }
    char *text = calloc(size + 1 + TW_PADDING, 1);
    if (!text) {
        return 0;
    }
    memcpy(text, data, size);
    double value = 0;
    const char *end = tw_parse_number(&powers, text, '.', &value);
    if (end) {
        text[end - text] = '\0';
        char *fortran_exponent = strpbrk(text, "dD");
        if (fortran_exponent) {
            *fortran_exponent = 'e';
        }
        char *expected_end = NULL;
        double expected = strtod(text, &expected_end);
        if (expected_end != end || expected != value || signbit(expected) != signbit(value)) {
            abort();
        }
    }
    free(text);
    return 0;
}
