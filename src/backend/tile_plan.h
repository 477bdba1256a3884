/* Choosing how each tile of a sparse matrix is stored; packed.c then copies the entries. */
#ifndef TW_BACKEND_TILE_PLAN_H
#define TW_BACKEND_TILE_PLAN_H

#include "backend/packed.h"

enum { TW_LONGEST_SLICE_ROW = 256, TW_MOST_DIAGONALS = TW_LONGEST_SLICE_ROW * 3 / 2 };

/* Positions in the arrays of a tw_packed; those of values, near and far are in slice columns. */
typedef struct tw_extent {
    int64_t values, diagonals, near, far, long_rows, long_entries;
} tw_extent;

typedef struct tw_tile_rows {
    int64_t first;
    int64_t begin[TW_TILE + 1]; /* of each row's entries; rows past the last are empty */
    int length[TW_TILE];        /* 0 for a long row */
    bool has_long;
} tw_tile_rows;

void tw_read_tile(const tw_csr *csr, int64_t tile, tw_tile_rows *rows);

/* The rising offsets of the diagonals that the slice from row `lane` of the tile touches. Returns
 * their number, or -1 if there are more than `limit`. */
int tw_slice_diagonals(const tw_csr *csr, const tw_tile_rows *rows, int lane, int height, int limit,
                       int32_t *offsets);

/* Plans the tiles [first, last), with positions counted from the first, and returns their size. */
tw_extent tw_plan_tiles(const tw_csr *csr, int64_t first, int64_t last, tw_packed *packed);

#endif
