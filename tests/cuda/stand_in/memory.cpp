/* Memory comes from malloc at its exact size, so a sanitizer sees a kernel's stray access. */
#include "inner.h"

#include <algorithm>
#include <cstdlib>
#include <map>

using namespace stand_in;

namespace {

struct block {
    size_t bytes;
    cudaPointerAttributes attributes;
};

/* By falling address, so lower_bound finds the block that a pointer may be in. */
std::map<uintptr_t, block, std::greater<>> blocks;

size_t available_bytes() {
    return std::max<int64_t>(chosen.memory_bytes - counted.device_bytes, 0);
}

cudaError_t allocate(void **memory, size_t bytes, cudaMemoryType type) {
    auto held = lock();
    bool fits = type != cudaMemoryTypeDevice || bytes <= available_bytes();
    *memory = !must_fail() && fits ? std::malloc(bytes) : nullptr;
    if (!*memory) {
        return refuse(cudaErrorMemoryAllocation);
    }
    std::memset(*memory, 0xff, bytes); /* NaN, for whatever reads it too soon */
    blocks[reinterpret_cast<uintptr_t>(*memory)] = {bytes, {type, current_device()}};
    counted.allocations++;
    counted.live_objects++;
    counted.device_bytes += type == cudaMemoryTypeDevice ? static_cast<int64_t>(bytes) : 0;
    return cudaSuccess;
}

cudaError_t release(void *memory, cudaMemoryType type) {
    auto held = lock();
    auto found = blocks.find(reinterpret_cast<uintptr_t>(memory));
    if (found == blocks.end() || found->second.attributes.type != type) {
        return memory ? refuse(cudaErrorInvalidValue) : cudaSuccess;
    }
    counted.waits++;
    counted.live_objects--;
    counted.device_bytes -=
        type == cudaMemoryTypeDevice ? static_cast<int64_t>(found->second.bytes) : 0;
    blocks.erase(found);
    std::free(memory);
    return cudaSuccess;
}

cudaPointerAttributes attributes_of(const void *pointer) {
    auto held = lock();
    auto address = reinterpret_cast<uintptr_t>(pointer);
    auto found = blocks.lower_bound(address);
    return found != blocks.end() && address - found->first < found->second.bytes
               ? found->second.attributes
               : cudaPointerAttributes{cudaMemoryTypeUnregistered, -1};
}

} // namespace

cudaError_t cudaMemGetInfo(size_t *available, size_t *total) {
    return call([&] {
        *available = available_bytes();
        *total = chosen.memory_bytes;
        return cudaSuccess;
    });
}

cudaError_t cudaMalloc(void **memory, size_t bytes) {
    return allocate(memory, bytes, cudaMemoryTypeDevice);
}

cudaError_t cudaMallocHost(void **memory, size_t bytes) {
    return allocate(memory, bytes, cudaMemoryTypeHost);
}

cudaError_t cudaFree(void *memory) {
    return release(memory, cudaMemoryTypeDevice);
}

cudaError_t cudaFreeHost(void *memory) {
    return release(memory, cudaMemoryTypeHost);
}

cudaError_t cudaPointerGetAttributes(cudaPointerAttributes *attributes, const void *pointer) {
    return call([&] {
        *attributes = attributes_of(pointer);
        return cudaSuccess;
    });
}

cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind,
                            cudaStream_t stream) {
    return submit(stream, [=] {
        /* A copy to pageable memory blocks the host. */
        counted.waits += attributes_of(to).type == cudaMemoryTypeUnregistered ? 1 : 0;
        counted.copied_bytes += static_cast<int64_t>(bytes);
        std::memcpy(to, from, bytes);
    });
}

cudaError_t cudaMemcpy(void *to, const void *from, size_t bytes, cudaMemcpyKind kind) {
    cudaError_t status = cudaMemcpyAsync(to, from, bytes, kind, cudaStreamLegacy);
    return status == cudaSuccess ? cudaStreamSynchronize(cudaStreamLegacy) : status;
}

cudaError_t cudaMemsetAsync(void *memory, int value, size_t bytes, cudaStream_t stream) {
    return submit(stream, [=] { std::memset(memory, value, bytes); });
}
