#include "support/plain.h"

#include <stdlib.h>

void triplets_add(triplets *list, int64_t row, int64_t column, double value) {
    if (row < 0 || row >= list->rows || column < 0 || column >= list->cols) {
        return;
    }
    if (list->count == list->capacity) {
        list->capacity = 2 * list->capacity + 64;
        triplet *larger = scratch(list->capacity, sizeof *larger);
        for (int64_t k = 0; k < list->count; k++) {
            larger[k] = list->entries[k];
        }
        list->entries = larger;
    }
    list->entries[list->count++] = (triplet){row, column, value};
}

/* Repeats go by value, so that mirrored entries get the same sum. */
static int compare_triplets(const void *left, const void *right) {
    const triplet *a = left;
    const triplet *b = right;
    if (a->row != b->row) {
        return a->row < b->row ? -1 : 1;
    }
    if (a->column != b->column) {
        return a->column < b->column ? -1 : 1;
    }
    return (a->value > b->value) - (a->value < b->value);
}

plain *plain_from_triplets(triplets *list) {
    if (list->entries) {
        qsort(list->entries, (size_t)list->count, sizeof(triplet), compare_triplets);
    }
    plain *a = scratch(1, sizeof *a);
    *a = (plain){list->rows, list->cols, scratch(list->rows + 1, sizeof(int64_t)),
                 scratch(list->count, sizeof(int64_t)), filled(list->count, 0)};
    int64_t stored = 0;
    for (int64_t row = 0, k = 0; row < a->rows; row++) {
        for (; list->entries && k < list->count && list->entries[k].row == row; k++) {
            triplet entry = list->entries[k];
            stored += stored == a->offsets[row] || a->columns[stored - 1] != entry.column;
            a->columns[stored - 1] = entry.column;
            a->values[stored - 1] += entry.value;
        }
        a->offsets[row + 1] = stored;
    }
    return a;
}

plain *plain_from_dense(int64_t rows, int64_t cols, const double *values) {
    triplets list = {.rows = rows, .cols = cols};
    for (int64_t k = 0; k < rows * cols; k++) {
        if (values[k] != 0) {
            triplets_add(&list, k / cols, k % cols, values[k]);
        }
    }
    return plain_from_triplets(&list);
}

plain *plain_diagonal(int64_t n, const double *diagonal) {
    triplets list = {.rows = n, .cols = n};
    for (int64_t i = 0; i < n; i++) {
        triplets_add(&list, i, i, diagonal[i]);
    }
    return plain_from_triplets(&list);
}

plain *plain_random(int64_t rows, int64_t cols, int per_row) {
    triplets list = {.rows = rows, .cols = cols};
    for (int64_t k = 0; k < rows * per_row; k++) {
        int64_t column = draw_below(cols);
        triplets_add(&list, k / per_row, column, draw(-1, 1));
    }
    return plain_from_triplets(&list);
}

plain *plain_stencil(int dimensions, const int64_t *size, const double *weights) {
    int64_t n = size[0] * size[1] * (dimensions == 3 ? size[2] : 1);
    triplets list = {.rows = n, .cols = n};
    for (int64_t i = 0; i < n; i++) {
        triplets_add(&list, i, i, weights[0]);
        int64_t stride = 1;
        for (int axis = 0; axis < dimensions; stride *= size[axis++]) {
            if (i / stride % size[axis] > 0) {
                triplets_add(&list, i, i - stride, weights[1 + axis]);
                triplets_add(&list, i - stride, i, weights[1 + axis]);
            }
        }
    }
    return plain_from_triplets(&list);
}

plain *plain_scaled(const plain *a, double factor) {
    plain *copy = scratch_copy(a, 1, sizeof *a);
    copy->values = scaled(a->offsets[a->rows], factor, a->values);
    return copy;
}

double *plain_to_dense(const plain *a, talweg_layout layout) {
    double *dense = filled(a->rows * a->cols, 0);
    for (int64_t i = 0; i < a->rows; i++) {
        for (int64_t k = a->offsets[i]; k < a->offsets[i + 1]; k++) {
            int64_t j = a->columns[k];
            dense[layout == TALWEG_ROW_MAJOR ? i * a->cols + j : j * a->rows + i] = a->values[k];
        }
    }
    return dense;
}

static int multiply(void *user, const double *x, double *y, void *stream) {
    (void)stream;
    const plain *a = user;
    for (int64_t i = 0; i < a->rows; i++) {
        long double sum = 0;
        for (int64_t k = a->offsets[i]; k < a->offsets[i + 1]; k++) {
            sum += (long double)a->values[k] * x[a->columns[k]];
        }
        y[i] = (double)sum;
    }
    return 0;
}

static int multiply_transposed(void *user, const double *x, double *y, void *stream) {
    (void)stream;
    const plain *a = user;
    memset(y, 0, (size_t)a->cols * sizeof *y);
    for (int64_t i = 0; i < a->rows; i++) {
        for (int64_t k = a->offsets[i]; k < a->offsets[i + 1]; k++) {
            y[a->columns[k]] += a->values[k] * x[i];
        }
    }
    return 0;
}

double *plain_times(const plain *a, bool transposed, const double *x) {
    double *y = filled(transposed ? a->cols : a->rows, 0);
    (transposed ? multiply_transposed : multiply)((void *)a, x, y, NULL);
    return y;
}

static int32_t *narrowed(int64_t n, const int64_t *wide) {
    int32_t *narrow = scratch(n, sizeof *narrow);
    for (int64_t i = 0; i < n; i++) {
        narrow[i] = (int32_t)wide[i];
    }
    return narrow;
}

talweg_matrix *matrix_of(const plain *a, form as) {
    talweg_matrix *matrix = NULL;
    if (as == AS_CSR32) {
        MUST(talweg_matrix_from_csr32(a->rows, a->cols, narrowed(a->rows + 1, a->offsets),
                                      narrowed(a->offsets[a->rows], a->columns), a->values, &matrix,
                                      &error));
    } else if (as == AS_CSR64) {
        MUST(talweg_matrix_from_csr64(a->rows, a->cols, a->offsets, a->columns, a->values, &matrix,
                                      &error));
    } else if (as == AS_CALLBACK) {
        MUST(talweg_matrix_from_callback(a->rows, a->cols, multiply, multiply_transposed, (void *)a,
                                         TALWEG_HOST, &matrix, &error));
    } else {
        talweg_layout layout = as == AS_ROW_MAJOR ? TALWEG_ROW_MAJOR : TALWEG_COLUMN_MAJOR;
        MUST(talweg_matrix_from_dense(a->rows, a->cols, plain_to_dense(a, layout), layout, &matrix,
                                      &error));
    }
    return keep_matrix(matrix);
}

talweg_matrix *generated(const char *spec) {
    talweg_matrix *matrix = NULL;
    MUST(talweg_matrix_generate(spec, &matrix, &error));
    return keep_matrix(matrix);
}

double *entries_of(const talweg_matrix *matrix) {
    int64_t rows = talweg_matrix_rows(matrix);
    int64_t cols = talweg_matrix_cols(matrix);
    double *entries = filled(rows * cols, 0);
    double *unit = filled(rows, 0);
    for (int64_t i = 0; i < rows; i++) {
        unit[i] = 1;
        MUST(talweg_matrix_multiply(matrix, true, unit, entries + i * cols, &error));
        unit[i] = 0;
    }
    return entries;
}
