/* Walking the entries of any host matrix but a callback. */
#ifndef TW_PROBLEMS_ENTRIES_H
#define TW_PROBLEMS_ENTRIES_H

#include "problems/matrix.h"

typedef void (*tw_entry_fn)(void *context, int64_t column, double value);

/* Forced inline, so that `visit` is inlined too. */
#define TW_WALKER __attribute__((always_inline)) static inline

/* How many entries hold weights[k]. */
static inline int64_t tw_stencil_count(const tw_stencil *stencil, int k) {
    int64_t points = stencil->size[0] * stencil->size[1] * stencil->size[2];
    return k == 0 ? points : 2 * (points - points / stencil->size[k - 1]);
}

static inline double tw_dense_entry(const talweg_matrix *a, int64_t row, int64_t column) {
    return a
        ->values[a->layout == TALWEG_ROW_MAJOR ? row * a->cols + column : column * a->rows + row];
}

/* The first entry of the row at or after `column`; the row's end if there is none. */
static inline int64_t tw_csr_search(const tw_csr *csr, int64_t row, int64_t column) {
    int64_t low = tw_csr_offset(csr, row);
    int64_t high = tw_csr_offset(csr, row + 1);
    while (high - low > 8) {
        int64_t middle = low + (high - low) / 2;
        if (tw_csr_column(csr, middle) < column) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    while (low < high && tw_csr_column(csr, low) < column) {
        low++;
    }
    return low;
}

/* One entry of a sparse or dense matrix. */
static inline double tw_stored_entry(const talweg_matrix *a, int64_t row, int64_t column) {
    if (a->kind == TW_DENSE) {
        return tw_dense_entry(a, row, column);
    }
    int64_t k = tw_csr_search(&a->csr, row, column);
    bool found = k < tw_csr_offset(&a->csr, row + 1) && tw_csr_column(&a->csr, k) == column;
    return found ? a->csr.values[k] : 0;
}

TW_WALKER void tw_walk_stencil_row(const tw_stencil *stencil, int64_t row, tw_entry_fn visit,
                                   void *context) {
    const int64_t *size = stencil->size;
    int64_t stride[3] = {1, size[0], size[0] * size[1]};
    int64_t line = row / size[0];
    int64_t at[3] = {row % size[0], line % size[1], line / size[1]};
    for (int axis = 2; axis >= 0; axis--) {
        if (at[axis] > 0) {
            visit(context, row - stride[axis], stencil->weights[1 + axis]);
        }
    }
    visit(context, row, stencil->weights[0]);
    for (int axis = 0; axis < 3; axis++) {
        if (at[axis] + 1 < size[axis]) {
            visit(context, row + stride[axis], stencil->weights[1 + axis]);
        }
    }
}

/* Visits the stored entries of one row, by rising column. */
TW_WALKER void tw_walk_row(const talweg_matrix *a, int64_t row, tw_entry_fn visit, void *context) {
    if (a->kind == TW_SPARSE) {
        int64_t end = tw_csr_offset(&a->csr, row + 1);
        for (int64_t k = tw_csr_offset(&a->csr, row); k < end; k++) {
            visit(context, tw_csr_column(&a->csr, k), a->csr.values[k]);
        }
    } else if (a->kind == TW_DENSE) {
        for (int64_t column = 0; column < a->cols; column++) {
            visit(context, column, tw_dense_entry(a, row, column));
        }
    } else if (a->kind == TW_DIAGONAL) {
        visit(context, row, a->values[row]);
    } else {
        tw_walk_stencil_row(&a->stencil, row, visit, context);
    }
}

#endif
