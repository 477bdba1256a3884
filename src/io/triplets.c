#include "io/triplets.h"

#include "io/failure.h"

#include <omp.h>

/* Every thread of the sort scans all the entries, so more than a few gain nothing. */
enum { WORTH_THREADS = 1 << 16, MOST_SORTING_THREADS = 8 };

static const char entries_name[] = "the entries of the matrix";

talweg_code tw_triplets_allocate(tw_triplets *triplets, int64_t capacity, talweg_error *error) {
    const size_t entry_size = 2 * sizeof(int32_t) + sizeof(double);
    TW_TRY(tw_require_memory((double)capacity * (double)entry_size, entries_name, error));
    TW_NEW_ARRAY(triplets->rows, capacity, entries_name, error);
    TW_NEW_ARRAY(triplets->columns, capacity, entries_name, error);
    TW_NEW_ARRAY(triplets->values, capacity, entries_name, error);
    return TALWEG_OK;
}

void tw_triplets_free(tw_triplets *triplets) {
    free(triplets->rows);
    free(triplets->columns);
    free(triplets->values);
    *triplets = (tw_triplets){0};
}

static bool fills_both_triangles(const tw_triplets *triplets) {
    int lower = 0;
    int upper = 0;
    for (int64_t k = 0; k < triplets->count; k++) {
        lower |= triplets->rows[k] > triplets->columns[k];
        upper |= triplets->rows[k] < triplets->columns[k];
    }
    return lower && upper;
}

static int compare_keys(const void *left, const void *right) {
    uint64_t a = *(const uint64_t *)left;
    uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

talweg_code tw_triplets_require_no_mirrors(const tw_triplets *triplets, talweg_error *error) {
    if (!fills_both_triangles(triplets)) {
        return TALWEG_OK;
    }
    /* The keys of an entry and of its mirror image differ in the last bit only. */
    uint64_t *keys = NULL;
    TW_NEW_ARRAY(keys, triplets->count, entries_name, error);
    for (int64_t k = 0; k < triplets->count; k++) {
        uint64_t i = (uint64_t)triplets->rows[k] + 1;
        uint64_t j = (uint64_t)triplets->columns[k] + 1;
        keys[k] = i < j ? j << 32 | i << 1 | 1 : i << 32 | j << 1;
    }
    qsort(keys, (size_t)triplets->count, sizeof *keys, compare_keys);
    talweg_code code = TALWEG_OK;
    for (int64_t k = 1; k < triplets->count && code == TALWEG_OK; k++) {
        if ((keys[k - 1] ^ keys[k]) == 1) {
            unsigned i = (unsigned)(keys[k] >> 32);
            unsigned j = (unsigned)keys[k] >> 1;
            code = TW_BAD_FILE(error,
                               "entries (%u, %u) and (%u, %u) are both given, though the banner "
                               "says that one implies the other; if the file holds the whole "
                               "matrix, change its symmetry to \"general\"",
                               i, j, j, i);
        }
    }
    free(keys);
    return code;
}

static bool rows_ascend(const tw_triplets *triplets) {
    for (int64_t k = 1; k < triplets->count; k++) {
        if (triplets->rows[k] < triplets->rows[k - 1]) {
            return false;
        }
    }
    return true;
}

/* Entries that come row by row stay where they are. */
static void adopt_in_place(tw_triplets *triplets, tw_content *content) {
    int64_t *offsets = content->offsets;
    for (int64_t k = 0; k < triplets->count; k++) {
        offsets[triplets->rows[k] + 1] = k + 1;
    }
    for (int64_t i = 0; i < content->rows; i++) {
        offsets[i + 1] = offsets[i + 1] ? offsets[i + 1] : offsets[i];
    }
    content->columns = triplets->columns;
    content->values = triplets->values;
    triplets->columns = NULL;
    triplets->values = NULL;
}

/* Advances offsets[i + 1] for each entry of row i, and if `store` puts the entry there first. */
static inline void place_rows(const tw_triplets *triplets, int mirror, bool store, int64_t first,
                              int64_t last, const tw_content *content) {
    const tw_triplets from = *triplets;
    const tw_content to = *content;
    for (int64_t k = 0; k < from.count; k++) {
        int32_t i = from.rows[k];
        int32_t j = from.columns[k];
        if (i >= first && i < last) {
            int64_t slot = to.offsets[i + 1]++;
            if (store) {
                to.columns[slot] = j;
                to.values[slot] = from.values[k];
            }
        }
        if (mirror && i != j && j >= first && j < last) {
            int64_t slot = to.offsets[j + 1]++;
            if (store) {
                to.columns[slot] = i;
                to.values[slot] = mirror * from.values[k];
            }
        }
    }
}

static void place(const tw_triplets *triplets, int mirror, bool store, const tw_content *content) {
    int parts = triplets->count < WORTH_THREADS ? 1 : omp_get_max_threads();
    parts = parts < MOST_SORTING_THREADS ? parts : MOST_SORTING_THREADS;
#pragma omp parallel for if (parts > 1)
    for (int part = 0; part < parts; part++) {
        place_rows(triplets, mirror, store, content->rows * part / parts,
                   content->rows * (part + 1) / parts, content);
    }
}

/* A counting sort. It is stable, so a file in column order yields rows that need no sorting. */
static talweg_code sort_by_row(const tw_triplets *triplets, int mirror, tw_content *content,
                               talweg_error *error) {
    place(triplets, mirror, false, content);
    int64_t entries = 0;
    for (int64_t i = 0; i < content->rows; i++) {
        int64_t length = content->offsets[i + 1];
        content->offsets[i + 1] = entries;
        entries += length;
    }
    const size_t entry_size = sizeof *content->columns + sizeof *content->values;
    TW_TRY(tw_require_memory((double)entries * (double)entry_size, entries_name, error));
    TW_NEW_ARRAY(content->columns, entries, entries_name, error);
    TW_NEW_ARRAY(content->values, entries, entries_name, error);
    place(triplets, mirror, true, content);
    return TALWEG_OK;
}

talweg_code tw_triplets_compress(tw_triplets *triplets, int mirror, tw_content *content,
                                 talweg_error *error) {
    TW_NEW_ZEROS(content->offsets, content->rows + 1, "the rows of the matrix", error);
    if (!mirror && rows_ascend(triplets)) {
        adopt_in_place(triplets, content);
    } else {
        TW_TRY(sort_by_row(triplets, mirror, content, error));
    }
    tw_triplets_free(triplets);
    return TALWEG_OK;
}
