/* Seeded sparse matrices whose patterns lead a backend to each of its storage formats. */
#ifndef TESTS_METHODS_SHAPES_H
#define TESTS_METHODS_SHAPES_H

#include "support/plain.h"

typedef enum shape {
    CONSTANT_BAND, /* a few diagonals, each of one value */
    VARYING_BAND,  /* every value different */
    BROKEN_BAND,   /* diagonals with gaps */
    WIDE_BAND,     /* a diagonal that joins the two ends */
    NEAR_SCATTER,  /* random columns close to the diagonal */
    FAR_SCATTER,   /* random columns anywhere */
    RAGGED,        /* rows of very different lengths, many of them empty */
    LONG_ROWS,     /* a few rows and columns that are nearly full */
    PATCHWORK,     /* a different one of the above every hundred rows */
    SHAPES
} shape;

const char *shape_name(shape kind);

/* The pattern, its mirror image, and a diagonal that dominates them. */
plain *positive_definite_shape(shape kind, int64_t n);

/* The pattern about the line from corner to corner. */
plain *rectangular_shape(shape kind, int64_t rows, int64_t cols);

#endif
