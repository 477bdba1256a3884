/* Decimal numbers, correctly rounded and in no locale. Digits are loaded eight at a time, so
 * TW_PADDING bytes must be readable past the character that ends a number. */
#ifndef TW_IO_NUMBER_H
#define TW_IO_NUMBER_H

#include <endian.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum { TW_PADDING = 8, TW_LEAST_POWER = -326, TW_POWER_COUNT = 309 - TW_LEAST_POWER };

/* 10^q is just above mantissa 2^exponent, at index q - TW_LEAST_POWER. */
typedef struct tw_powers {
    uint64_t mantissa[TW_POWER_COUNT];
    int16_t exponent[TW_POWER_COUNT];
} tw_powers;

void tw_powers_init(tw_powers *powers);

/* Reads [sign] digits [point digits] [e, E, d or D [sign] digits] and returns its end, or NULL if
 * `text` starts with no number. One that is too large becomes infinite. */
const char *tw_parse_number(const tw_powers *powers, const char *text, char point, double *value);

static inline bool tw_is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* Appends a run of digits to *value, modulo 2^64, and returns its end. */
static inline const char *tw_scan_digits(const char *at, uint64_t *value) {
    static const uint32_t scale[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000};
    const uint64_t each_byte = 0x0101010101010101U;
    for (;; at += 8) {
        uint64_t word = 0;
        memcpy(&word, at, sizeof word);
        word = le64toh(word) ^ ('0' * each_byte);
        uint64_t above_nine = ((word + (0x7f - 9) * each_byte) | word) & (0x80 * each_byte);
        int count = above_nine ? __builtin_ctzll(above_nine) / 8 : 8;
        if (count == 0) {
            return at;
        }
        /* Neighbours merge into numbers of two, four and eight digits. */
        word <<= 64 - 8 * count;
        word = (word * 10 + (word >> 8)) & 0x00ff00ff00ff00ffU;
        word = (word * 100 + (word >> 16)) & 0x0000ffff0000ffffU;
        *value = *value * scale[count] + (uint32_t)(word * 10000 + (word >> 32));
        if (count < 8) {
            return at + count;
        }
    }
}

#endif
