#include "cpu/reach.h"

#include "core/arithmetic.h"
#include "core/memory.h"
#include "cpu/operator.h"

/* Widens [*low, *high] to the columns of the rows, ghosts aside. */
static void cover_entries(const talweg_matrix *a, int64_t first, int64_t last, int64_t *low,
                          int64_t *high) {
    const tw_csr csr = a->csr;
    for (int64_t row = first; row < last; row++) {
        int64_t begin = tw_csr_offset(&csr, row);
        int64_t end = tw_csr_offset(&csr, row + 1);
        while (end > begin && tw_csr_column(&csr, end - 1) >= a->cols) {
            end--;
        }
        if (end > begin) { /* a diagonal slice reads x beside its entries too */
            *low = tw_min(*low, tw_csr_column(&csr, begin) - TW_CPU_SLICE);
            *high = tw_max(*high, tw_csr_column(&csr, end - 1) + TW_CPU_SLICE);
        }
    }
}

talweg_code tw_find_reach(const talweg_matrix *matrix, int64_t bandwidth, tw_reach **reach,
                          talweg_error *error) {
    int64_t rows = matrix->rows;
    int64_t count = tw_divide_up(rows, TW_TILE);
    TW_NEW_ARRAY(*reach, count, "the matrix", error);
    tw_reach *tiles = *reach;
    int64_t high = 0;
    for (int64_t t = 0; t < count; t++) {
        int64_t first = t * TW_TILE;
        int64_t last = tw_min(first + TW_TILE, rows);
        int64_t low = first - tw_max(bandwidth, 0);
        high = tw_max(high, last - 1 + tw_max(bandwidth, 0));
        if (bandwidth < 0) {
            cover_entries(matrix, first, last, &low, &high);
        }
        tiles[t] = (tw_reach){(int32_t)(tw_min(high, rows - 1) / TW_TILE + 1),
                              (int32_t)(tw_max(low, 0) / TW_TILE)};
    }
    for (int64_t t = count - 2; t >= 0; t--) {
        tiles[t].from = (int32_t)tw_min(tiles[t].from, tiles[t + 1].from);
    }
    return TALWEG_OK;
}
