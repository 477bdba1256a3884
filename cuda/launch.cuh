/* Launching kernels. */
#ifndef TW_CUDA_LAUNCH_CUH
#define TW_CUDA_LAUNCH_CUH

#include "backend.cuh"

namespace tw {

__host__ __device__ inline int64_t groups_of(int64_t count, int64_t size) {
    return (count + size - 1) / size;
}

inline int clamp(int64_t value, int low, int high) {
    return value < low ? low : value > high ? high : static_cast<int>(value);
}

__device__ inline int lane() {
    return static_cast<int>(threadIdx.x % warp_size);
}

__device__ inline int warp() {
    return static_cast<int>(threadIdx.x / warp_size);
}

__device__ inline int warp_count() {
    return static_cast<int>(blockDim.x / warp_size);
}

/* Enough whole warps for `count` threads, up to a block. */
inline int threads_for(int64_t count) {
    return clamp(groups_of(count, warp_size), 1, block_size / warp_size) * warp_size;
}

/* Queues the kernel, or appends it to the graph that is being built. */
template <class... Arguments>
bool launch(backend &gpu, void (*kernel)(Arguments...), int blocks, int threads,
            Arguments... arguments) {
    void *addresses[] = {&arguments...};
    if (!gpu.draft) {
        return TW_CALL(gpu, cudaLaunchKernel, kernel, dim3(blocks), dim3(threads), addresses, 0,
                       gpu.stream);
    }
    cudaKernelNodeParams node{};
    node.func = decltype(node.func)(kernel);
    node.gridDim = dim3(blocks);
    node.blockDim = dim3(threads);
    node.kernelParams = addresses;
    cudaGraphNode_t previous = gpu.last_node;
    return TW_CALL(gpu, cudaGraphAddKernelNode, &gpu.last_node, gpu.draft,
                   previous ? &previous : nullptr, previous ? 1 : 0, &node);
}

/* How many blocks of the kernel the device holds at once. */
template <class Kernel> int resident_blocks(backend &gpu, Kernel kernel) {
    int each = 0;
    TW_CALL(gpu, cudaOccupancyMaxActiveBlocksPerMultiprocessor, &each, kernel, block_size, 0);
    return clamp(int64_t{each} * gpu.multiprocessors, 1, gpu.max_blocks);
}

template <int Threads, class Task>
__global__ void __launch_bounds__(block_size) for_each_kernel(int64_t count, Task task) {
    int64_t stride = int64_t{gridDim.x} * blockDim.x / Threads;
    for (int64_t i = (int64_t{blockIdx.x} * blockDim.x + threadIdx.x) / Threads; i < count;
         i += stride) {
        task(i);
    }
}

/* Runs task(i) for each i below `count`: in one thread, or in all the threads of a warp. */
template <int Threads = 1, class Task> bool for_each(backend &gpu, int64_t count, Task task) {
    if (count == 0) {
        return !gpu.failed();
    }
    auto kernel = for_each_kernel<Threads, Task>;
    int blocks = clamp(groups_of(count * Threads, block_size), 1, resident_blocks(gpu, kernel));
    return launch(gpu, kernel, blocks, threads_for(count * Threads), count, task);
}

} // namespace tw

#endif
