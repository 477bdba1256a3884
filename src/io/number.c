/* After Eisel and Lemire: the digits times the leading bits of a power of ten settle the rounding,
 * unless the product lies next to a tie. Then, and at the ends of the range, strtod decides. */
#include "io/number.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef unsigned __int128 uint128;

enum {
    WORD_DIGITS = 19,      /* so many fit in 64 bits */
    DECIDING_DIGITS = 768, /* no tie between two doubles has more */
    /* How far, in units of its last bit, the upper word of the product may fall short ... */
    PRODUCT_SHORTFALL = 2,
    DROPPED_DIGITS_SHORTFALL = 16 /* ... and how much further if digits were dropped */
};

/* Every step rounds down, and loses less than 2^-120 of the value. */
static void fill_powers(tw_powers *powers, int step) {
    uint128 mantissa = (uint128)1 << 127;
    int exponent = -127;
    for (int i = -TW_LEAST_POWER; i >= 0 && i < TW_POWER_COUNT; i += step) {
        powers->mantissa[i] = (uint64_t)(mantissa >> 64);
        powers->exponent[i] = (int16_t)(exponent + 64);
        mantissa = step > 0 ? (mantissa >> 4) * 10 : mantissa / 10;
        int zeros = __builtin_clzll((uint64_t)(mantissa >> 64));
        mantissa <<= zeros;
        exponent += (step > 0 ? 4 : 0) - zeros;
    }
}

void tw_powers_init(tw_powers *powers) {
    fill_powers(powers, 1);
    fill_powers(powers, -1);
}

/* *value = digits 10^power; false if the rounding is in doubt. */
static inline bool round_product(const tw_powers *powers, uint64_t digits, int64_t power,
                                 uint64_t shortfall, double *value) {
    if (digits == 0) {
        *value = 0;
        return true;
    }
    int64_t i = power - TW_LEAST_POWER;
    if (i < 0 || i >= TW_POWER_COUNT) {
        return false;
    }
    int zeros = __builtin_clzll(digits);
    uint64_t upper = (uint64_t)(((uint128)(digits << zeros) * powers->mantissa[i]) >> 64);
    int spare_bits = 10 + (int)(upper >> 63);
    uint64_t half = (uint64_t)1 << (spare_bits - 1);
    uint64_t rest = upper & (2 * half - 1);
    int biased_exponent = powers->exponent[i] + 64 - zeros + spare_bits + 52 + 1023;
    if (half - rest <= shortfall || biased_exponent < 1 || biased_exponent > 2045) {
        return false;
    }
    /* The leading bit of the significand adds the last 1 to the exponent. */
    uint64_t bits = ((uint64_t)(biased_exponent - 1) << 52) + (upper >> spare_bits) + (rest > half);
    memcpy(value, &bits, sizeof bits);
    return true;
}

/* The digits from `at` to `end`, passing over a point, times 10^power. */
__attribute__((noinline)) static double round_long_number(const tw_powers *powers, const char *at,
                                                          const char *end, int64_t power) {
    char text[DECIDING_DIGITS + 32];
    int count = 0;
    uint64_t leading = 0;
    bool dropped_nonzero = false;
    for (; at < end; at++) {
        if (!tw_is_digit(*at) || (count == 0 && *at == '0')) {
            continue;
        }
        if (count < WORD_DIGITS) {
            leading = leading * 10 + (uint64_t)(*at - '0');
        }
        if (count < DECIDING_DIGITS) {
            text[count++] = *at;
        } else {
            dropped_nonzero |= *at != '0';
            power++;
        }
    }
    double value = 0;
    if (round_product(powers, leading, power + (count > WORD_DIGITS ? count - WORD_DIGITS : 0),
                      PRODUCT_SHORTFALL + DROPPED_DIGITS_SHORTFALL, &value)) {
        return value;
    }
    /* With no decimal point in it, the text means the same in every locale. */
    (void)snprintf(text + count, sizeof text - (size_t)count, "%de%" PRId64, dropped_nonzero,
                   power - 1);
    return strtod(text, NULL);
}

static inline const char *add_exponent(const char *mark, int64_t *power) {
    if ((*mark | 0x20) != 'e' && (*mark | 0x20) != 'd') {
        return mark;
    }
    bool negative = mark[1] == '-';
    const char *at = mark + 1 + (negative | (mark[1] == '+'));
    if (!tw_is_digit(*at)) {
        return mark;
    }
    int64_t exponent = 0;
    for (; tw_is_digit(*at); at++) {
        exponent = exponent < INT32_MAX ? exponent * 10 + (*at - '0') : exponent;
    }
    *power += negative ? -exponent : exponent;
    return at;
}

const char *tw_parse_number(const tw_powers *powers, const char *text, char point, double *value) {
    bool negative = *text == '-';
    const char *first = text + (negative | (*text == '+'));
    uint64_t digits = 0;
    const char *last = tw_scan_digits(first, &digits);
    int64_t count = last - first;
    int64_t power = 0;
    if (*last == point) {
        const char *fraction = last + 1;
        last = tw_scan_digits(fraction, &digits);
        power = fraction - last;
        count -= power;
    }
    if (count == 0) {
        return NULL;
    }
    const char *end = add_exponent(last, &power);
    double magnitude = 0;
    if (count > WORD_DIGITS ||
        !round_product(powers, digits, power, PRODUCT_SHORTFALL, &magnitude)) {
        magnitude = round_long_number(powers, first, last, power);
    }
    static const double signs[] = {1, -1}; /* a branch on the sign could not be predicted */
    *value = signs[negative] * magnitude;
    return end;
}
