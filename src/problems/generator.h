/* Generated matrices. Any range of rows can be made alone, and equals that part of the whole. */
#ifndef TW_PROBLEMS_GENERATOR_H
#define TW_PROBLEMS_GENERATOR_H

#include <talweg/talweg.h>

typedef enum tw_family { TW_POISSON_2D, TW_POISSON_3D, TW_SPECTRUM, TW_RANDOM_ROWS } tw_family;

typedef struct tw_generator {
    tw_family family;
    int64_t rows, cols;
    int64_t side;     /* poisson: grid points along each axis */
    bool sparse;      /* storage=sparse */
    double condition; /* diagonal */
    int64_t per_row;  /* random */
    uint64_t seed;
} tw_generator;

/* Reads a spec of talweg_matrix_generate, and allocates nothing. */
talweg_code tw_generator_parse(const char *spec, tw_generator *generator, talweg_error *error);

/* Rows [first, last) as a sparse matrix with the columns of the whole, whatever the storage. */
talweg_code tw_generator_rows(const tw_generator *generator, int64_t first, int64_t last,
                              talweg_matrix **matrix, talweg_error *error);

#endif
