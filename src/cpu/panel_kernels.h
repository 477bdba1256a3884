/* Products of one panel of a scattered matrix. Part of kernels.c. */
#ifndef TW_CPU_PANEL_KERNELS_H
#define TW_CPU_PANEL_KERNELS_H

#include "cpu/lanes.h"
#include "cpu/operator.h"

#include <string.h>

TW_ALWAYS_INLINE void add_entry(tw_place place, double value, bool transposed,
                                const double *restrict in, double *restrict out) {
    out[transposed ? place.column : place.row] += value * in[transposed ? place.row : place.column];
}

/* out += the panel, or its transpose, times `in`. Of those two, the one indexed by row holds only
 * the panel's rows. */
TW_ALWAYS_INLINE void add_panel(const tw_panels *panels, int64_t panel, bool transposed,
                                const double *in, double *out) {
    const int64_t line = 8;
    const int64_t ahead = 256;
    const int64_t *starts = tw_block_starts(panels, panel);
    const tw_place *places = panels->places;
    const double *values = panels->values;
    for (int64_t block = 0; block < panels->blocks; block++) {
        const double *from = tw_opaque(transposed ? in : in + block * TW_BLOCK_COLUMNS);
        double *to = transposed ? out + block * TW_BLOCK_COLUMNS : out;
        int64_t e = starts[block];
        for (int64_t done = 0; e + line <= starts[block + 1]; e += line, done += line) {
            tw_prefetch(values + e, 8 * ahead);
            tw_prefetch(places + e, 4 * ahead);
            tw_prefetch_far(transposed ? to : from,
                            8 * (TW_BLOCK_COLUMNS + done % TW_BLOCK_COLUMNS));
            TW_UNROLLED for (int64_t k = 0; k < line; k++) {
                add_entry(places[e + k], values[e + k], transposed, from, to);
            }
        }
        for (; e < starts[block + 1]; e++) {
            add_entry(places[e], values[e], transposed, from, to);
        }
    }
}

static void multiply_panel(const tw_panels *panels, int64_t first, int64_t last, const double *x,
                           double *y) {
    memset(y, 0, (size_t)(last - first) * TW_TILE * sizeof *y);
    add_panel(panels, first / panels->tiles_each, false, x, y);
}

static void scatter_panel(const tw_panels *panels, int64_t first, const double *u, double *y) {
    add_panel(panels, first / panels->tiles_each, true, u + first * TW_TILE, y);
}

#endif
