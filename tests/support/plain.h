/* The tests' own sparse matrix, and the ways to hand one to the library. */
#ifndef TESTS_SUPPORT_PLAIN_H
#define TESTS_SUPPORT_PLAIN_H

#include "support/scratch.h"

typedef struct plain {
    int64_t rows, cols;
    int64_t *offsets, *columns;
    double *values;
} plain;

typedef struct triplet {
    int64_t row, column;
    double value;
} triplet;

/* Start from {rows, cols}. */
typedef struct triplets {
    int64_t rows, cols;
    int64_t count, capacity;
    triplet *entries;
} triplets;

/* An entry outside the matrix is dropped, and repeats are summed. */
void triplets_add(triplets *list, int64_t row, int64_t column, double value);
plain *plain_from_triplets(triplets *list);

/* From row-major values, without the zeros. */
plain *plain_from_dense(int64_t rows, int64_t cols, const double *values);
plain *plain_diagonal(int64_t n, const double *diagonal);
plain *plain_random(int64_t rows, int64_t cols, int per_row);
plain *plain_stencil(int dimensions, const int64_t *size, const double *weights);
plain *plain_scaled(const plain *a, double factor);
double *plain_to_dense(const plain *a, talweg_layout layout);

/* Ax, or A'x. */
double *plain_times(const plain *a, bool transposed, const double *x);

typedef enum form { AS_CSR32, AS_CSR64, AS_ROW_MAJOR, AS_COLUMN_MAJOR, AS_CALLBACK, FORMS } form;

talweg_matrix *matrix_of(const plain *a, form as);
talweg_matrix *generated(const char *spec);

/* Row-major entries, read by multiplying with each unit vector. */
double *entries_of(const talweg_matrix *matrix);

#endif
