/* The usual conjugate gradients of cuSPARSE and cuBLAS calls, without a preconditioner. */
#ifndef BENCH_GPU_BASELINE_H
#define BENCH_GPU_BASELINE_H

#include "matrices.h"

/* Every status of CUDA, cuBLAS and cuSPARSE is zero for success. */
#define CHECK(call) check_status((int)(call), #call)
void check_status(int status, const char *call);

/* Release it with cudaFree. Without `values`, it is uninitialised. */
void *to_device(const void *values, size_t bytes);

typedef struct baseline baseline;

baseline *baseline_create(const bench_csr *a);
void baseline_destroy(baseline *cg);

/* From x = 0; b and x are on the device. Returns when x is ready. */
void baseline_run(baseline *cg, const double *b, double *x, int iterations);

#endif
