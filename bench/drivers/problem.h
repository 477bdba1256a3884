/* A problem as every driver receives it, and the plain loops that check every driver's answer. */
#ifndef BENCH_PROBLEM_H
#define BENCH_PROBLEM_H

#include "../matrices.h"
#include <stdbool.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum bench_task { BENCH_SOLVE, BENCH_LSTSQ, BENCH_MINIMIZE } bench_task;

typedef struct bench_problem {
    bench_task task;
    bench_csr a; /* a dense matrix has no offsets or columns, and an objective only a size */
    bool column_major;
    double *b;     /* random; NULL for an objective */
    double *start; /* for an objective only */
} bench_problem;

/* `name` is a file ending in .csr, or KIND:SIZE. A kind is one of matrices.h, `rosenbrock`, or
 * dense-spd-rows, dense-spd-columns, dense-tall-rows or dense-tall-columns, by shape and layout. */
bench_problem bench_load_problem(const char *name);
void bench_free_problem(bench_problem *problem);

/* The file of a sparse problem, which is made if need be; release the path with free(). It holds
 * rows, cols, offsets and columns as int32, then the values and b as doubles. */
char *bench_problem_file(const char *name);

/* The file appears whole or not at all, so that an interrupted run leaves no bad cache. */
typedef void bench_writer(FILE *file, const bench_csr *a);
void bench_write_file(const char *path, const bench_csr *a, bench_writer *write_content);

double bench_rosenbrock(int64_t n, const double *x, double *gradient);

/* |b - Ax| / |b|; for least squares |A'(b - Ax)| / |A'b|; for an objective f(x) / f(start). */
double bench_residual(const bench_problem *problem, const double *x);

#ifdef __cplusplus
}
#endif

#endif
