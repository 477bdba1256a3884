/* What the stand-in's own files share. */
#ifndef STAND_IN_INNER_H
#define STAND_IN_INNER_H

#include "control.h"
#include "cuda_runtime.h"

#include <mutex>

namespace stand_in {

/* Held through every call, so two host threads never run kernels at once. */
std::unique_lock<std::recursive_mutex> lock();

/* Counts a call, and says whether it is the one to fail. */
bool must_fail();

/* Keeps a failure for cudaGetLastError. */
cudaError_t refuse(cudaError_t status);

int current_device();

template <class Body> cudaError_t call(Body body, cudaError_t failure = cudaErrorLaunchFailure) {
    auto held = lock();
    return must_fail() ? refuse(failure) : body();
}

template <class T> cudaError_t create(T **object, T value = {}) {
    return call([&] {
        *object = new T(std::move(value));
        counted.live_objects++;
        return cudaSuccess;
    });
}

template <class T> cudaError_t destroy(T *object) {
    auto held = lock();
    delete object;
    counted.live_objects--;
    return cudaSuccess;
}

} // namespace stand_in

#endif
