/* The product of one tile of a stencil. Part of kernels.c. */
#ifndef TW_CPU_STENCIL_KERNELS_H
#define TW_CPU_STENCIL_KERNELS_H

#include "core/arithmetic.h"
#include "cpu/operator.h"

#include <string.h>

/* `count` points of one grid line, from point `row`, at which x points. */
static void multiply_grid_line(const tw_stencil *stencil, int64_t row, int64_t count,
                               const double *x, double *restrict y) {
    const int64_t *size = stencil->size;
    int64_t line = row / size[0];
    const int64_t place[] = {row % size[0], line % size[1], line / size[1]};
    const int64_t jump[] = {1, size[0], size[0] * size[1]};
    /* A line beyond the edge is stood in for by this one, with weight zero. */
    const double *beside[4];
    double weight[4];
    for (int k = 0; k < 4; k++) {
        int axis = 1 + k / 2;
        bool inside = k % 2 ? place[axis] + 1 < size[axis] : place[axis] > 0;
        beside[k] = x + (inside ? (k % 2 ? jump[axis] : -jump[axis]) : 0);
        weight[k] = inside ? stencil->weights[1 + axis] : 0;
    }
    double centre = stencil->weights[0];
    double along = stencil->weights[1];
    for (int64_t i = 0; i < count; i++) {
        y[i] = centre * x[i] + weight[0] * beside[0][i] + weight[1] * beside[1][i] +
               weight[2] * beside[2][i] + weight[3] * beside[3][i];
    }
    for (int64_t i = place[0] == 0; i < count; i++) {
        y[i] += along * x[i - 1];
    }
    for (int64_t i = 0; i < count - (place[0] + count == size[0]); i++) {
        y[i] += along * x[i + 1];
    }
}

static void multiply_stencil(const tw_cpu_operator *op, int64_t tile, const double *x, double *y) {
    int64_t first = tile * TW_TILE;
    int64_t last = tw_min(first + TW_TILE, op->rows);
    for (int64_t row = first; row < last;) {
        int64_t count = tw_min(last - row, op->stencil.size[0] - row % op->stencil.size[0]);
        multiply_grid_line(&op->stencil, row, count, x + row, y + row - first);
        row += count;
    }
    memset(y + last - first, 0, (size_t)(tw_padded(last) - last) * sizeof *y);
}

#endif
