/* Compiled once for each instruction set, with TW_INSTRUCTIONS and TW_LANES set to match. */
#include "cpu/lanes.h" /* first, for TW_READ_AHEAD */

#include "backend/formulas.h"
#include "cpu/dense_kernels.h"
#include "cpu/kernels.h"
#include "cpu/panel_kernels.h"
#include "cpu/sparse_kernels.h"
#include "cpu/stencil_kernels.h"

/* The frame is copied, and the state is restrict, so that what they hold stays in registers. */
#define DEFINE_MAP(function, name, count, use, type, width, load, total)                           \
    void function(const tw_frame *frame, const tw_state *restrict state, int64_t begin,            \
                  int64_t end, const double *product, double *sums) {                              \
        const tw_frame f = *frame;                                                                 \
        const type zero = {0};                                                                     \
        type sum[TW_MAX_SUMS];                                                                     \
        TW_UNROLLED for (int k = 0; k < (count); k++) {                                            \
            sum[k] = zero;                                                                         \
        }                                                                                          \
        for (int64_t i = begin; i < end; i += (width)) {                                           \
            tw_##name(&f, state, i, (use) == TW_ALONE ? zero : load(product, i - begin), sum);     \
        }                                                                                          \
        TW_UNROLLED for (int k = 0; k < (count); k++) {                                            \
            sums[k] += total(sum[k]);                                                              \
        }                                                                                          \
    }

#define ENTRY(vector, i) (vector)[i]
#define LANE_MAP(name, count, use)                                                                 \
    static DEFINE_MAP(map_##name, name, count, use, tw_lanes, TW_LANES, tw_load, tw_lane_sum)
#define SCALAR_MAP(name, count, use)                                                               \
    DEFINE_MAP(tw_map_##name, name, count, use, double, 1, ENTRY, (double))
#define DECLARE_SCALAR_MAP(name, count, use) tw_map tw_map_##name;

TW_UPDATES(LANE_MAP)
TW_REDUCTIONS(LANE_MAP)

/* Only the portable build has the scalar formulas, so a test function rounds alike on every CPU. */
TW_SCALAR_REDUCTIONS(DECLARE_SCALAR_MAP)
#if TW_LANES == 2
TW_SCALAR_REDUCTIONS(SCALAR_MAP)
#endif

static void multiply(const tw_cpu_operator *op, int64_t first, int64_t last, const double *x,
                     double *y) {
    if (op->form == TW_FORM_SLICES) {
        multiply_slices(&op->packed, first, x, y);
    } else if (op->form == TW_FORM_PANELS) {
        multiply_panel(&op->panels, first, last, x, y);
    } else if (op->form == TW_FORM_BANDS) {
        multiply_bands(op, first, x, y);
    } else if (op->form == TW_FORM_STENCIL) {
        multiply_stencil(op, first, x, y);
    } else {
        multiply_dense(op, first, last, x, y);
    }
}

static void scatter(const tw_cpu_operator *op, int64_t tile, const double *u, double *y) {
    if (op->form == TW_FORM_SLICES) {
        scatter_slices(&op->packed, tile, u, y);
    } else if (op->form == TW_FORM_PANELS) {
        scatter_panel(&op->panels, tile, u, y);
    } else {
        scatter_dense(op, tile, u, y);
    }
}

static void project(const tw_basis *basis, int64_t begin, int64_t end, const double *v,
                    double *dots) {
    dot_each(basis->count, basis->vectors + begin, basis->stride, end - begin, v + begin, dots);
}

static void add_multiple(int64_t n, double a, const double *x, double *y) {
    add_some(1, x, 0, n, &a, y);
}

#define JOIN(a, b) a##b
#define TABLE_OF(instructions) JOIN(tw_kernels_, instructions)
#define QUOTE(text) #text
#define NAME_OF(instructions) QUOTE(instructions)
#define MAP_ENTRY(name, count, use) map_##name,
#define SCALAR_ENTRY(name, count, use) tw_map_##name,

const tw_kernels TABLE_OF(TW_INSTRUCTIONS) = {
    NAME_OF(TW_INSTRUCTIONS),
    {TW_UPDATES(MAP_ENTRY) TW_REDUCTIONS(MAP_ENTRY) TW_SCALAR_REDUCTIONS(SCALAR_ENTRY)},
    multiply,
    scatter,
    project,
    add_multiple};
