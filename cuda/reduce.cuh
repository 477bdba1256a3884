/* Sums in a fixed order: they depend on the grid, but not on which block finishes first. */
#ifndef TW_CUDA_REDUCE_CUH
#define TW_CUDA_REDUCE_CUH

#include "launch.cuh"

namespace tw {

/* Over each aligned group of `lanes`, a power of two. Every lane gets its group's sum. */
__device__ inline double warp_sum(double value, int lanes = warp_size) {
    for (int distance = lanes / 2; distance > 0; distance /= 2) {
        value += __shfl_xor_sync(all_lanes, value, distance);
    }
    return value;
}

/* Leaves the block's sums in its first thread. A second call needs a barrier before it. */
template <int Count> __device__ void block_sum(double (&sum)[Count]) {
    __shared__ double of_warp[Count][block_size / warp_size];
    for (int k = 0; k < Count; k++) {
        sum[k] = warp_sum(sum[k]);
        if (lane() == 0) {
            of_warp[k][warp()] = sum[k];
        }
    }
    __syncthreads();
#pragma unroll 1
    for (int other = 1; threadIdx.x == 0 && other < warp_count(); other++) {
        for (int k = 0; k < Count; k++) {
            sum[k] += of_warp[k][other];
        }
    }
}

/* True in one thread, of the last block to arrive, which then has the sums of the whole grid. */
template <int Count> __device__ bool grid_sum(double (&sum)[Count], const reduction &meeting) {
    block_sum(sum);
    if (gridDim.x == 1) {
        return threadIdx.x == 0;
    }
    __shared__ bool is_last;
    if (threadIdx.x == 0) {
        for (int k = 0; k < Count; k++) {
            meeting.partials[k * gridDim.x + blockIdx.x] = sum[k];
        }
        __threadfence();
        is_last = atomicInc(meeting.arrived, gridDim.x - 1) == gridDim.x - 1;
        __threadfence();
    }
    __syncthreads();
    if (!is_last) {
        return false;
    }
    for (int k = 0; k < Count; k++) {
        sum[k] = 0;
    }
#pragma unroll 1
    for (unsigned block = threadIdx.x; block < gridDim.x; block += blockDim.x) {
        for (int k = 0; k < Count; k++) {
            sum[k] += __ldcg(&meeting.partials[k * gridDim.x + block]);
        }
    }
    block_sum(sum);
    return threadIdx.x == 0;
}

} // namespace tw

#endif
