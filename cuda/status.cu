/* Failures, waits and the current device. */
#include "backend.cuh"

namespace tw {

bool check(backend &gpu, cudaError_t status, const char *call) {
    if (status != cudaSuccess) {
        (void)cudaGetLastError(); /* or the caller's next check would find it */
        TW_NOTE_FAILURE(
            gpu, status == cudaErrorMemoryAllocation ? TALWEG_ERROR_MEMORY : TALWEG_ERROR_DEVICE,
            "%s: %s failed: %s", gpu.name, call, cudaGetErrorString(status));
    }
    return !gpu.failed();
}

talweg_code take_failure(backend &gpu, talweg_error *error) {
    talweg_code code = gpu.failure.code;
    if (code != TALWEG_OK && error) {
        *error = gpu.failure;
    }
    gpu.failure.code = TALWEG_OK;
    return code;
}

device_scope::device_scope(tw_backend *base) : gpu(*static_cast<backend *>(base)) {
    int current = gpu.device;
    TW_CALL_ALWAYS(gpu, cudaGetDevice, &current);
    if (current != gpu.device) {
        previous = current;
        TW_CALL_ALWAYS(gpu, cudaSetDevice, gpu.device);
    }
}

device_scope::~device_scope() {
    if (previous >= 0) {
        TW_CALL_ALWAYS(gpu, cudaSetDevice, previous);
    }
}

bool wait(backend &gpu) {
    gpu.pushes = 0;
    return TW_CALL_ALWAYS(gpu, cudaStreamSynchronize, gpu.stream);
}

/* A blocking stream would do this unasked, but would also hold up other threads' default stream. */
void follow_default_stream(backend &gpu) {
    if (!gpu.follows_default_stream) {
        gpu.follows_default_stream =
            TW_CALL(gpu, cudaEventRecord, gpu.default_stream_done, cudaStreamLegacy) &&
            TW_CALL(gpu, cudaStreamWaitEvent, gpu.stream, gpu.default_stream_done, 0);
    }
}

} // namespace tw
