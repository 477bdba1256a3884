/* The parts of the symmetry check that a matrix split among ranks needs too. */
#ifndef TW_PROBLEMS_SYMMETRY_H
#define TW_PROBLEMS_SYMMETRY_H

#include "problems/matrix.h"

bool tw_mirrors_agree(double a_ij, double a_ji, double a_ii, double a_jj);

talweg_code tw_refuse_asymmetry(const char *name, int64_t i, int64_t j, double a_ij, double a_ji,
                                talweg_error *error);

/* Checks a square matrix but for its ghosts. Messages count its rows from `first`. */
talweg_code tw_require_symmetric_block(const talweg_matrix *matrix, int64_t first, const char *name,
                                       talweg_error *error);

#endif
