/* Compiled once for each instruction set, with TW_INSTRUCTIONS and TW_LANES set to match. */
#include "cpu/kernels.h"

#include "backend/formulas.h"
#include "cpu/dense_kernels.h"
#include "cpu/sparse_kernels.h"

/* The frame is copied so that its pointers stay in registers. */
#define DEFINE_MAP(name, count, use, type, width, load, total)                                     \
    static void map_##name(const tw_frame *frame, int64_t begin, int64_t end,                      \
                           const double *product, double *sums) {                                  \
        const tw_frame f = *frame;                                                                 \
        const type zero = {0};                                                                     \
        type sum[TW_MAX_SUMS] = {zero, zero, zero, zero, zero, zero};                              \
        for (int64_t i = begin; i < end; i += (width)) {                                           \
            tw_##name(&f, f.state, i, (use) == TW_ALONE ? zero : load(product, i - begin), sum);   \
        }                                                                                          \
        for (int k = 0; k < (count); k++) {                                                        \
            sums[k] += total(sum[k]);                                                              \
        }                                                                                          \
    }

#define ENTRY(vector, i) (vector)[i]
#define LANE_MAP(name, count, use)                                                                 \
    DEFINE_MAP(name, count, use, tw_lanes, TW_LANES, tw_get, tw_lane_sum)
#define SCALAR_MAP(name, count, use) DEFINE_MAP(name, count, use, double, 1, ENTRY, (double))

TW_UPDATES(LANE_MAP)
TW_REDUCTIONS(LANE_MAP)
TW_SCALAR_REDUCTIONS(SCALAR_MAP)

static void multiply(const tw_cpu_operator *op, int64_t tile, const double *x, double *y) {
    if (op->form == TW_FORM_SLICES) {
        multiply_slices(&op->packed, tile, x, y);
    } else if (op->form == TW_FORM_BANDS) {
        multiply_bands(op, tile, x, y);
    } else if (op->form == TW_FORM_STENCIL) {
        multiply_stencil(op, tile, x, y);
    } else {
        multiply_dense(op, tile, x, y);
    }
}

static void scatter(const tw_cpu_operator *op, int64_t tile, const double *u, double *y) {
    if (op->form == TW_FORM_SLICES) {
        scatter_slices(&op->packed, tile, u, y);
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

const tw_kernels TABLE_OF(TW_INSTRUCTIONS) = {
    NAME_OF(TW_INSTRUCTIONS), {TW_FORMULAS(MAP_ENTRY)}, multiply, scatter, project, add_multiple};
