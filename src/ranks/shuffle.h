/* Entries that lie on any rank, and their way to the ranks that will own their rows. */
#ifndef TW_RANKS_SHUFFLE_H
#define TW_RANKS_SHUFFLE_H

#include "io/triplets.h"
#include "ranks/part.h"

typedef struct tw_pile {
    int64_t rows, cols; /* of the whole */
    int mirror;         /* as in tw_triplets_compress */
    tw_triplets entries;
} tw_pile;

/* Collective. `rows` is as in talweg_split_read. The entries are freed as soon as they are sent. */
talweg_code tw_shuffle(const talweg_ranks *ranks, tw_pile *pile, int64_t rows,
                       talweg_matrix **matrix, talweg_error *error);

#endif
