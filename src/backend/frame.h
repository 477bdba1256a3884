/* The language of the formulas, which the C compiler and nvcc both compile.
 *
 * A formula is an element function, run for every index of a sweep, and often a rule, run once on
 * the sums that the elements gathered. An element works on tw_lanes: one double on a GPU, and
 * TW_LANES neighbouring doubles in a vector register on the CPU. There, vectors are padded with
 * zeros, which every formula on lanes must keep zero. */
#ifndef TW_BACKEND_FRAME_H
#define TW_BACKEND_FRAME_H

#include "backend/state.h"

#include <float.h>
#include <math.h>

/* The vectors of a sweep, in backend memory; NULL where a method has no use for one. */
typedef struct tw_frame {
    tw_state *state;
    double *x, *b;
    double *g;       /* the gradient */
    double *z;       /* Mg; g itself when M is the identity */
    double *d, *q;   /* the direction, and its product with A */
    double *r;       /* a value for each row of A */
    double *w, *h;   /* a method's own */
    double *weights; /* a diagonal M */
    double *trial_x, *trial_g, *trial_z;
    double *in, *out; /* what a product is applied to, and where it is kept */
    double *small;    /* the Gram matrices and coefficients of a limited-memory method */
    bool general;     /* M is an operator, applied by sweeps of its own */
} tw_frame;

#ifdef __CUDACC__
#define TW_INLINE static inline __host__ __device__
#else
#define TW_INLINE static inline
#endif

#ifdef TW_LANES
typedef double tw_lanes __attribute__((vector_size(8 * TW_LANES), aligned(8)));
#else
typedef double tw_lanes;
#endif

#ifndef TW_READ_AHEAD
#define TW_READ_AHEAD(pointer) /* the CPU's kernels prefetch here */
#endif

TW_INLINE tw_lanes tw_get(const double *vector, int64_t i) {
    TW_READ_AHEAD(vector + i);
    return *(const tw_lanes *)(vector + i);
}

TW_INLINE void tw_set(double *vector, int64_t i, tw_lanes value) {
    *(tw_lanes *)(vector + i) = value;
}

#define TW_UNUSED __attribute__((unused))

/* `product` is element i of the sweep's product, if it has one. */
#define TW_ELEMENT_OF(type, name)                                                                  \
    TW_INLINE void tw_##name(TW_UNUSED const tw_frame *f, TW_UNUSED const tw_state *s,             \
                             TW_UNUSED int64_t i, TW_UNUSED type product, TW_UNUSED type sum[])
#define TW_ELEMENT(name) TW_ELEMENT_OF(tw_lanes, name)
#define TW_SCALAR_ELEMENT(name) TW_ELEMENT_OF(double, name)

#define TW_RULE(name)                                                                              \
    TW_INLINE void tw_##name##_rule(TW_UNUSED const tw_frame *f, TW_UNUSED tw_state *s,            \
                                    TW_UNUSED const double *sum)

#endif
