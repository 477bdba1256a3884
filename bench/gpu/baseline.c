#include "baseline.h"

#include <cublas_v2.h>
#include <cuda_runtime_api.h>
#include <cusparse.h>
#include <stdlib.h>

struct baseline {
    int n;
    cublasHandle_t blas;
    cusparseHandle_t sparse;
    cusparseSpMatDescr_t a;
    cusparseDnVecDescr_t input, output;
    void *offsets, *columns, *values, *workspace;
    double *r, *d, *q;
};

static const double one = 1, zero = 0;

void check_status(int status, const char *call) {
    if (status != 0) {
        bench_fail("%s failed with status %d", call, status);
    }
}

void *to_device(const void *values, size_t bytes) {
    void *memory = NULL;
    CHECK(cudaMalloc(&memory, bytes));
    if (values) {
        CHECK(cudaMemcpy(memory, values, bytes, cudaMemcpyHostToDevice));
    }
    return memory;
}

baseline *baseline_create(const bench_csr *a) {
    baseline *cg = bench_allocate(1, sizeof *cg);
    size_t n = (size_t)a->rows;
    int32_t entries = a->offsets[n];
    cg->n = a->rows;
    cg->offsets = to_device(a->offsets, (n + 1) * sizeof *a->offsets);
    cg->columns = to_device(a->columns, (size_t)entries * sizeof *a->columns);
    cg->values = to_device(a->values, (size_t)entries * sizeof *a->values);
    cg->r = to_device(NULL, n * sizeof(double));
    cg->d = to_device(NULL, n * sizeof(double));
    cg->q = to_device(NULL, n * sizeof(double));
    CHECK(cublasCreate(&cg->blas));
    CHECK(cusparseCreate(&cg->sparse));
    CHECK(cusparseCreateCsr(&cg->a, cg->n, cg->n, entries, cg->offsets, cg->columns, cg->values,
                            CUSPARSE_INDEX_32I, CUSPARSE_INDEX_32I, CUSPARSE_INDEX_BASE_ZERO,
                            CUDA_R_64F));
    CHECK(cusparseCreateDnVec(&cg->input, cg->n, cg->d, CUDA_R_64F));
    CHECK(cusparseCreateDnVec(&cg->output, cg->n, cg->q, CUDA_R_64F));
    size_t bytes = 0;
    CHECK(cusparseSpMV_bufferSize(cg->sparse, CUSPARSE_OPERATION_NON_TRANSPOSE, &one, cg->a,
                                  cg->input, &zero, cg->output, CUDA_R_64F,
                                  CUSPARSE_SPMV_ALG_DEFAULT, &bytes));
    cg->workspace = to_device(NULL, bytes);
    return cg;
}

void baseline_destroy(baseline *cg) {
    CHECK(cusparseDestroyDnVec(cg->input));
    CHECK(cusparseDestroyDnVec(cg->output));
    CHECK(cusparseDestroySpMat(cg->a));
    CHECK(cusparseDestroy(cg->sparse));
    CHECK(cublasDestroy(cg->blas));
    void *arrays[] = {cg->offsets, cg->columns, cg->values, cg->workspace, cg->r, cg->d, cg->q};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) {
        CHECK(cudaFree(arrays[k]));
    }
    free(cg);
}

static double dot(const baseline *cg, const double *u, const double *v) {
    double result = 0;
    CHECK(cublasDdot(cg->blas, cg->n, u, 1, v, 1, &result));
    return result;
}

static void add_multiple(const baseline *cg, double factor, const double *u, double *v) {
    CHECK(cublasDaxpy(cg->blas, cg->n, &factor, u, 1, v, 1));
}

void baseline_run(baseline *cg, const double *b, double *x, int iterations) {
    CHECK(cudaMemset(x, 0, (size_t)cg->n * sizeof *x));
    CHECK(cublasDcopy(cg->blas, cg->n, b, 1, cg->r, 1));
    CHECK(cublasDcopy(cg->blas, cg->n, b, 1, cg->d, 1));
    double rr = dot(cg, cg->r, cg->r);
    for (int k = 0; k < iterations; k++) {
        CHECK(cusparseSpMV(cg->sparse, CUSPARSE_OPERATION_NON_TRANSPOSE, &one, cg->a, cg->input,
                           &zero, cg->output, CUDA_R_64F, CUSPARSE_SPMV_ALG_DEFAULT,
                           cg->workspace));
        double step = rr / dot(cg, cg->d, cg->q);
        add_multiple(cg, step, cg->d, x);
        add_multiple(cg, -step, cg->q, cg->r);
        double last_rr = rr;
        rr = dot(cg, cg->r, cg->r);
        double beta = rr / last_rr;
        CHECK(cublasDscal(cg->blas, cg->n, &beta, cg->d, 1));
        add_multiple(cg, 1, cg->r, cg->d);
    }
    CHECK(cudaDeviceSynchronize());
}
