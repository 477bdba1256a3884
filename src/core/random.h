/* Counter-based draws: any one can be had alone, so threads and ranks agree on them all. */
#ifndef TW_CORE_RANDOM_H
#define TW_CORE_RANDOM_H

#include <stdint.h>

/* The finaliser of SplitMix64. */
static inline uint64_t tw_mix(uint64_t z) {
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31);
}

static inline uint64_t tw_random_bits(uint64_t seed, uint64_t index) {
    return tw_mix(tw_mix(seed) + (index + 1) * 0x9e3779b97f4a7c15U);
}

/* Uniform in (low, high). */
static inline double tw_random_uniform(uint64_t seed, uint64_t index, double low, double high) {
    double unit = ((double)(tw_random_bits(seed, index) >> 12) + 0.5) * 0x1p-52;
    return low + (high - low) * unit;
}

#endif
