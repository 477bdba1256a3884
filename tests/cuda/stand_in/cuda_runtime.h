/* A host stand-in for the little of CUDA that cuda/ uses, so that its sources can be tested with
 * a C++ compiler alone. Device memory is host memory, and queued work is done at once. */
#ifndef STAND_IN_CUDA_RUNTIME_H
#define STAND_IN_CUDA_RUNTIME_H

#include "device.h"

#include <cstddef>
#include <tuple>
#include <utility>

enum cudaError_t {
    cudaSuccess,
    cudaErrorInvalidValue,
    cudaErrorMemoryAllocation,
    cudaErrorInvalidDevice,
    cudaErrorNoDevice,
    cudaErrorLaunchFailure
};
enum cudaMemcpyKind { cudaMemcpyHostToDevice, cudaMemcpyDeviceToHost, cudaMemcpyDefault };
enum cudaMemoryType { cudaMemoryTypeUnregistered, cudaMemoryTypeHost, cudaMemoryTypeDevice };
enum { cudaStreamNonBlocking = 1, cudaEventDisableTiming = 2 };

struct cudaPointerAttributes {
    cudaMemoryType type;
    int device;
};

struct cudaDeviceProp {
    char name[256];
    int major, minor, multiProcessorCount, maxThreadsPerMultiProcessor;
};

using cudaStream_t = struct stand_in_stream *;
using cudaEvent_t = struct stand_in_event *;
using cudaGraph_t = struct stand_in_graph *;
using cudaGraphNode_t = const void *;
using cudaGraphExec_t = struct stand_in_graph *;
inline stand_in_stream *const cudaStreamLegacy = nullptr;

const char *cudaGetErrorString(cudaError_t status);
cudaError_t cudaGetLastError();
cudaError_t cudaGetDeviceCount(int *count);
cudaError_t cudaGetDevice(int *current);
cudaError_t cudaSetDevice(int wanted);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int device);

cudaError_t cudaMemGetInfo(size_t *available, size_t *total);
cudaError_t cudaMalloc(void **memory, size_t bytes);
cudaError_t cudaMallocHost(void **memory, size_t bytes);
cudaError_t cudaFree(void *memory);
cudaError_t cudaFreeHost(void *memory);
cudaError_t cudaPointerGetAttributes(cudaPointerAttributes *attributes, const void *pointer);
cudaError_t cudaMemcpy(void *to, const void *from, size_t bytes, cudaMemcpyKind kind);
cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream);
cudaError_t cudaMemsetAsync(void *memory, int value, size_t bytes, cudaStream_t stream);

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned flags);
cudaError_t cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaStreamSynchronize(cudaStream_t stream);
cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned flags);
cudaError_t cudaEventCreateWithFlags(cudaEvent_t *event, unsigned flags);
cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream);
cudaError_t cudaEventDestroy(cudaEvent_t event);

cudaError_t cudaGraphCreate(cudaGraph_t *graph, unsigned flags);
cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t *executable, cudaGraph_t graph,
                                          unsigned long long flags);
cudaError_t cudaGraphLaunch(cudaGraphExec_t executable, cudaStream_t stream);
cudaError_t cudaGraphDestroy(cudaGraph_t graph);
cudaError_t cudaGraphExecDestroy(cudaGraphExec_t executable);

namespace stand_in {

/* Does the work now. */
cudaError_t submit(cudaStream_t stream, task work);
cudaError_t launch(cudaStream_t stream, dim3 grid, dim3 block, task thread);
cudaError_t occupancy(int *blocks, int threads);

template <class... Arguments, size_t... Index>
task bind(void (*kernel)(Arguments...), void **addresses, std::index_sequence<Index...>) {
    std::tuple<Arguments...> copies{*static_cast<Arguments *>(addresses[Index])...};
    return [=] { kernel(std::get<Index>(copies)...); };
}

/* A kernel that remembers the types of its arguments; CUDA has a void pointer here. */
struct entry {
    std::function<task(void **)> with;

    entry() = default;
    template <class... Arguments>
    explicit entry(void (*kernel)(Arguments...))
        : with([kernel](void **addresses) {
              return stand_in::bind(kernel, addresses, std::index_sequence_for<Arguments...>());
          }) {
    }
};

} // namespace stand_in

struct cudaKernelNodeParams {
    stand_in::entry func;
    dim3 gridDim, blockDim;
    void **kernelParams;
};

/* Refuses any graph but a chain. */
cudaError_t cudaGraphAddKernelNode(cudaGraphNode_t *node, cudaGraph_t graph,
                                   const cudaGraphNode_t *dependencies, size_t count,
                                   const cudaKernelNodeParams *kernel);

template <class... Arguments>
cudaError_t cudaLaunchKernel(void (*kernel)(Arguments...), dim3 grid, dim3 block, void **addresses,
                             size_t, cudaStream_t stream) {
    return stand_in::launch(stream, grid, block, stand_in::entry(kernel).with(addresses));
}

template <class Kernel>
cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessor(int *blocks, Kernel, int threads,
                                                          size_t) {
    return stand_in::occupancy(blocks, threads);
}

#endif
