/* What a kernel sees. One thread of one block runs at a time, so atomics are plain updates. */
#ifndef STAND_IN_DEVICE_H
#define STAND_IN_DEVICE_H

#include <cstdint>
#include <cstring>
#include <functional>

#define __host__
#define __device__
#define __global__
#define __shared__ static
#define __launch_bounds__(...)

struct dim3 {
    unsigned x;
    dim3(unsigned size = 1) : x(size) {
    }
};

extern dim3 threadIdx, blockIdx, blockDim, gridDim;

void __syncthreads();

namespace stand_in {

using task = std::function<void()>;

/* Runs a thread for each threadIdx below blockDim. */
void run_block(const task &thread);

/* Every lane of the warp gives a word, and gets all 32. */
const uint64_t *share_in_warp(uint64_t word);

template <class T, class Update> T update(T *at, Update updated) {
    T old = *at;
    *at = updated(old);
    return old;
}

} // namespace stand_in

template <class T> T __shfl_sync(unsigned, T value, int lane) {
    uint64_t word = 0;
    std::memcpy(&word, &value, sizeof value);
    std::memcpy(&value, stand_in::share_in_warp(word) + lane % 32, sizeof value);
    return value;
}

template <class T> T __shfl_xor_sync(unsigned mask, T value, int distance) {
    return __shfl_sync(mask, value, static_cast<int>(threadIdx.x % 32) ^ distance);
}

inline unsigned __ballot_sync(unsigned, bool vote) {
    const uint64_t *votes = stand_in::share_in_warp(vote);
    unsigned ballot = 0;
    for (int lane = 0; lane < 32; lane++) {
        ballot |= static_cast<unsigned>(votes[lane]) << lane;
    }
    return ballot;
}

inline void __threadfence() {
}

inline int __ffs(int bits) {
    return __builtin_ffs(bits);
}

inline long long __double_as_longlong(double value) {
    long long bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    return bits;
}

template <class T> T __ldg(const T *at) {
    return *at;
}

template <class T> T __ldcg(const T *at) {
    return *at;
}

inline unsigned atomicInc(unsigned *at, unsigned last) {
    return stand_in::update(at, [=](unsigned old) { return old >= last ? 0 : old + 1; });
}

template <class T> T atomicOr(T *at, T value) {
    return stand_in::update(at, [=](T old) { return old | value; });
}

template <class T> T atomicMin(T *at, T value) {
    return stand_in::update(at, [=](T old) { return value < old ? value : old; });
}

template <class T> T atomicMax(T *at, T value) {
    return stand_in::update(at, [=](T old) { return value > old ? value : old; });
}

#endif
