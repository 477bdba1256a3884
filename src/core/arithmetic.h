/* Arithmetic on sizes. */
#ifndef TW_CORE_ARITHMETIC_H
#define TW_CORE_ARITHMETIC_H

#include <stdint.h>

static inline int64_t tw_min(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static inline int64_t tw_max(int64_t a, int64_t b) {
    return a > b ? a : b;
}

static inline int64_t tw_divide_up(int64_t a, int64_t b) {
    return (a + b - 1) / b;
}

/* A stride for vectors of doubles that are read side by side. Whole pages apart, they would compete
 * for the same cache sets. */
static inline int64_t tw_staggered(int64_t length) {
    return length < 512 ? tw_divide_up(length, 32) * 32 : tw_divide_up(length, 512) * 512 + 96;
}

#endif
