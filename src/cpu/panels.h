/* A sparse matrix whose columns are scattered too widely for the cache.
 *
 * Its rows are cut into panels and its columns into blocks, and the entries are stored block by
 * block within each panel. A block's parts of x and of the product fit in the cache together, and
 * the same entries serve the transposed product. */
#ifndef TW_CPU_PANELS_H
#define TW_CPU_PANELS_H

#include "problems/matrix.h"

enum { TW_BLOCK_COLUMNS = 1 << 12 };

typedef struct tw_place {
    uint16_t row, column; /* within the panel and the block */
} tw_place;

typedef struct tw_panels {
    int64_t count, tiles_each, blocks;
    int64_t *starts; /* for each panel, where its blocks begin, and then where they end */
    tw_place *places;
    double *values;
    int64_t bytes;
} tw_panels;

static inline int64_t *tw_block_starts(const tw_panels *panels, int64_t panel) {
    return panels->starts + panel * (panels->blocks + 1);
}

/* Whether a product in row order would miss the cache for most entries, judged by a sample. */
bool tw_is_scattered(const tw_csr *csr);

talweg_code tw_make_panels(const tw_csr *csr, int threads, tw_panels *panels, talweg_error *error);
void tw_panels_release(tw_panels *panels);

#endif
