/* What the instruction sets do differently. TW_LANES is 8 for AVX-512, 4 for AVX2, else 2. */
#ifndef TW_CPU_LANES_H
#define TW_CPU_LANES_H

#include "backend/frame.h"

#if TW_LANES > 2
#include <immintrin.h>
#endif

static inline double tw_lane_sum(tw_lanes v) {
#if TW_LANES == 8
    return _mm512_reduce_add_pd(v);
#elif TW_LANES == 4
    return (v[0] + v[2]) + (v[1] + v[3]);
#else
    return v[0] + v[1];
#endif
}

static inline tw_lanes tw_gather_far(const double *x, const int32_t *index) {
#if TW_LANES == 8
    return _mm512_i32gather_pd(_mm256_loadu_si256((const __m256i *)index), x, 8);
#elif TW_LANES == 4
    return (tw_lanes){x[index[0]], x[index[1]], x[index[2]], x[index[3]]};
#else
    return (tw_lanes){x[index[0]], x[index[1]]};
#endif
}

static inline tw_lanes tw_gather_near(const double *x, const uint16_t *index) {
#if TW_LANES == 8
    return _mm512_i32gather_pd(_mm256_cvtepu16_epi32(_mm_loadu_si128((const __m128i *)index)), x,
                               8);
#elif TW_LANES == 4
    return (tw_lanes){x[index[0]], x[index[1]], x[index[2]], x[index[3]]};
#else
    return (tw_lanes){x[index[0]], x[index[1]]};
#endif
}

/* Asks for the line `bytes` past the pointer. That may be beyond the array: a prefetch never
 * faults. */
static inline void tw_prefetch(const void *pointer, int64_t bytes) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): pointer arithmetic may not leave the array
    __builtin_prefetch((const void *)((uintptr_t)pointer + (uintptr_t)bytes), 0, 2);
}

#endif
