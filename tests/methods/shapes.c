#include "methods/shapes.h"

const char *shape_name(shape kind) {
    static const char *const names[SHAPES] = {"constant band", "varying band", "broken band",
                                              "wide band",     "near scatter", "far scatter",
                                              "ragged",        "long rows",    "patchwork"};
    return names[kind];
}

static void add_band(triplets *list, shape kind, int64_t row, int64_t centre) {
    const int64_t offsets[] = {1, 2, 19,
                               kind == WIDE_BAND ? list->cols - list->cols / 20 - 1 : 300};
    for (int k = 0; k < COUNT(offsets); k++) {
        if (kind != BROKEN_BAND || draw(0, 1) < 0.8) {
            triplets_add(list, row, centre - offsets[k],
                         kind == CONSTANT_BAND ? -1.0 / (k + 1) : draw(-1, 1));
        }
    }
}

static void add_scatter(triplets *list, int64_t row, int64_t first, int64_t span, int64_t count) {
    for (int64_t k = 0; k < count; k++) {
        int64_t column = first + draw_below(span);
        triplets_add(list, row, column, draw(-1, 1));
    }
}

static void add_row(triplets *list, shape kind, int64_t row) {
    int64_t cols = list->cols;
    int64_t centre = row * cols / list->rows;
    kind = kind == PATCHWORK ? (shape)(row / 100 % PATCHWORK) : kind;
    if (kind <= WIDE_BAND) {
        add_band(list, kind, row, centre);
    } else if (kind == NEAR_SCATTER) {
        add_scatter(list, row, centre - 40, 40, 4);
    } else if (kind == FAR_SCATTER) {
        add_scatter(list, row, 0, cols, 3);
    } else if (kind == RAGGED) {
        add_scatter(list, row, centre - 200, 400, (int64_t)(40 * pow(draw(0, 1), 8)));
    } else if (row == 0 || row == list->rows / 2 || row == list->rows - 1) {
        add_scatter(list, row, 0, cols, 2 * cols);
    } else {
        triplets_add(list, row, 0, draw(-1, 1));
    }
}

static triplets pattern(shape kind, int64_t rows, int64_t cols) {
    reseed(1000 * rows + 10 * cols + kind);
    triplets list = {.rows = rows, .cols = cols};
    for (int64_t row = 0; row < rows; row++) {
        add_row(&list, kind, row);
    }
    return list;
}

plain *positive_definite_shape(shape kind, int64_t n) {
    triplets list = pattern(kind, n, n);
    double *weights = filled(n, 0);
    for (int64_t k = list.count - 1; k >= 0; k--) {
        triplet entry = list.entries[k];
        triplets_add(&list, entry.column, entry.row, entry.value);
        weights[entry.row] += fabs(entry.value);
        weights[entry.column] += fabs(entry.value);
    }
    for (int64_t i = 0; i < n; i++) {
        triplets_add(&list, i, i, kind == CONSTANT_BAND ? 4.5 : weights[i] + draw(0.5, 2));
    }
    return plain_from_triplets(&list);
}

plain *rectangular_shape(shape kind, int64_t rows, int64_t cols) {
    triplets list = pattern(kind, rows, cols);
    triplets_add(&list, rows - 1, cols - 1, 1);
    return plain_from_triplets(&list);
}
