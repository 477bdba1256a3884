/* How far a square matrix reads along x, so that an update of x can run just ahead of the product.
 */
#ifndef TW_CPU_REACH_H
#define TW_CPU_REACH_H

#include "problems/matrix.h"

typedef struct tw_reach {
    int32_t until; /* the tiles up to this one read no tile from here on */
    int32_t from;  /* those from this one on read none before here */
} tw_reach;

/* One for each tile: of a matrix with that bandwidth or, if it is negative, from the entries. */
talweg_code tw_find_reach(const talweg_matrix *matrix, int64_t bandwidth, tw_reach **reach,
                          talweg_error *error);

#endif
