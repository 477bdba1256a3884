/* Plain CG on a dense matrix through OpenBLAS's dgemv, or with `-v dsymv` on one triangle. For
 * least squares it is CGLS, which has the products and the iterates of LSQR. */
#include "harness.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

typedef struct workspace {
    int iterations;
    double vectors[];
} workspace;

static void multiply(const bench_job *job, enum CBLAS_TRANSPOSE how, const double *x, double *y) {
    const bench_csr *a = &job->problem.a;
    enum CBLAS_ORDER order = job->problem.column_major ? CblasColMajor : CblasRowMajor;
    int stride = job->problem.column_major ? a->rows : a->cols;
    if (job->variant && strcmp(job->variant, "dsymv") == 0) {
        cblas_dsymv(order, CblasUpper, a->rows, 1, a->values, stride, x, 1, 0, y, 1);
    } else {
        cblas_dgemv(order, how, a->rows, a->cols, 1, a->values, stride, x, 1, 0, y, 1);
    }
}

static void run(bench_job *job, void *solver) {
    workspace *w = solver;
    int m = job->problem.a.rows, n = job->problem.a.cols;
    bool normal = job->problem.task == BENCH_LSTSQ;
    double *r = w->vectors, *q = r + m, *p = q + m, *g = normal ? p + n : r;
    memcpy(r, job->problem.b, m * sizeof *r);
    memset(job->x, 0, n * sizeof *job->x);
    double previous = 1;
    for (job->iterations = 0; job->iterations < w->iterations; job->iterations++) {
        if (normal) {
            multiply(job, CblasTrans, r, g);
        }
        double squared = cblas_ddot(n, g, 1, g, 1);
        cblas_daxpby(n, 1, g, 1, job->iterations ? squared / previous : 0, p, 1);
        multiply(job, CblasNoTrans, p, q);
        double step = squared / cblas_ddot(m, normal ? q : p, 1, q, 1);
        cblas_daxpy(n, step, p, 1, job->x, 1);
        cblas_daxpy(m, -step, q, 1, r, 1);
        previous = squared;
    }
}

static void *create(bench_job *job, int iterations) {
    const bench_csr *a = &job->problem.a;
    if (a->offsets || !a->values || !iterations) {
        bench_fail("this driver needs a dense matrix and -i");
    }
    openblas_set_num_threads(job->threads);
    workspace *w = bench_allocate(1, sizeof *w + sizeof(double) * 2 * (a->rows + a->cols));
    w->iterations = 1;
    run(job, w);
    w->iterations = iterations;
    return w;
}

int main(int argc, char **argv) {
    return bench_main(argc, argv, &(bench_driver){.create = create, .run = run, .destroy = free});
}
