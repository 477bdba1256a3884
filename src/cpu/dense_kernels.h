/* Products of some tiles of a dense matrix. Part of kernels.c. */
#ifndef TW_CPU_DENSE_KERNELS_H
#define TW_CPU_DENSE_KERNELS_H

#include "core/arithmetic.h"
#include "cpu/lanes.h"
#include "cpu/operator.h"

#include <string.h>

enum { TW_TOGETHER = 4 }; /* vectors read side by side, to share the loads of the other operand */

static inline void dot_some(int count, const double *vectors, int64_t stride, int64_t n,
                            const double *v, double *dots) {
    tw_lanes sum[TW_TOGETHER] = {{0}};
    int64_t whole = n / TW_LANES * TW_LANES;
    for (int64_t i = 0; i < whole; i += TW_LANES) {
        for (int j = 0; j < count; j++) {
            tw_prefetch(vectors + j * stride + i, 8L * TW_TILE);
            sum[j] += tw_load(vectors + j * stride, i) * tw_load(v, i);
        }
    }
    for (int j = 0; j < count; j++) {
        double total = tw_lane_sum(sum[j]);
        for (int64_t i = whole; i < n; i++) {
            total += vectors[j * stride + i] * v[i];
        }
        dots[j] += total;
    }
}

/* dots[j] += vector j . v, for `count` vectors of n entries. */
static void dot_each(int64_t count, const double *vectors, int64_t stride, int64_t n,
                     const double *v, double *dots) {
    int64_t j = 0;
    for (; j + TW_TOGETHER <= count; j += TW_TOGETHER) {
        dot_some(TW_TOGETHER, vectors + j * stride, stride, n, v, dots + j);
    }
    for (; j < count; j++) {
        dot_some(1, vectors + j * stride, stride, n, v, dots + j);
    }
}

static inline void add_some(int count, const double *vectors, int64_t stride, int64_t n,
                            const double *factors, double *restrict y) {
    int64_t i = 0;
    for (; i + TW_LANES <= n; i += TW_LANES) {
        tw_lanes sum = tw_load(y, i);
        for (int j = 0; j < count; j++) {
            tw_prefetch(vectors + j * stride + i, 8L * TW_TILE);
            sum += factors[j] * tw_load(vectors + j * stride, i);
        }
        tw_set(y, i, sum);
    }
    for (; i < n; i++) {
        for (int j = 0; j < count; j++) {
            y[i] += factors[j] * vectors[j * stride + i];
        }
    }
}

/* y += the sum of factors[j] times vector j, for `count` vectors of n entries. */
static void add_each(int64_t count, const double *vectors, int64_t stride, int64_t n,
                     const double *factors, double *y) {
    int64_t j = 0;
    for (; j + TW_TOGETHER <= count; j += TW_TOGETHER) {
        add_some(TW_TOGETHER, vectors + j * stride, stride, n, factors + j, y);
    }
    for (; j < count; j++) {
        add_some(1, vectors + j * stride, stride, n, factors + j, y);
    }
}

static void multiply_dense(const tw_cpu_operator *op, int64_t first_tile, int64_t last_tile,
                           const double *x, double *y) {
    int64_t first = first_tile * TW_TILE;
    int64_t rows = tw_min(last_tile * TW_TILE, op->rows) - first;
    memset(y, 0, (size_t)tw_padded(rows) * sizeof *y);
    if (op->form == TW_FORM_ROWS) {
        dot_each(rows, op->values + first * op->stride, op->stride, op->cols, x, y);
    } else {
        add_each(op->cols, op->values + first, op->stride, rows, x, y);
    }
}

static void scatter_dense(const tw_cpu_operator *op, int64_t tile, const double *u, double *y) {
    int64_t first = tile * TW_TILE;
    int64_t rows = tw_min(TW_TILE, op->rows - first);
    if (op->form == TW_FORM_ROWS) {
        add_each(rows, op->values + first * op->stride, op->stride, op->cols, u + first, y);
    } else {
        dot_each(op->cols, op->values + first, op->stride, rows, u + first, y);
    }
}

#endif
