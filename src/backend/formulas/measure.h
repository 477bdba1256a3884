/* Recomputing the gradient from x, and scaling vectors. */
#ifndef TW_FORMULAS_MEASURE_H
#define TW_FORMULAS_MEASURE_H

#include "backend/formulas/common.h"

/* No squares here: they would overflow or vanish on the vectors that need scaling. */
TW_SCALAR_ELEMENT(magnitude) {
    sum[0] += fabs(f->in[i]);
}

TW_RULE(magnitude) {
    s->magnitude = sum[0];
}

TW_ELEMENT(rescale) {
    tw_set(f->out, i, tw_get(f->out, i) * s->factors[0] * s->factors[1]);
}

/* g = Ax - b, and f = x.(g - b)/2. */
TW_ELEMENT(solve_gradient) {
    tw_lanes b = tw_get(f->b, i);
    tw_lanes g = s->gain * product - b;
    tw_set(f->g, i, g);
    sum[0] += tw_get(f->x, i) * (g - b);
    sum[1] += g * g;
}

TW_RULE(solve_gradient) {
    s->value = 0.5 * sum[0];
    s->rr = sum[1];
}

/* r = b - Ax. */
TW_ELEMENT(lstsq_residual) {
    tw_lanes r = tw_get(f->b, i) - s->gain * product;
    tw_set(f->r, i, r);
    sum[0] += r * r;
}

TW_RULE(lstsq_residual) {
    s->rr = sum[0];
}

/* g = damp^2 x - A'r. */
TW_INLINE tw_lanes tw_lstsq_gradient_at(const tw_frame *f, const tw_state *s, int64_t i, tw_lanes x,
                                        tw_lanes product) {
    tw_lanes g = s->shift * x - s->gain * product;
    tw_set(f->g, i, g);
    return g;
}

TW_ELEMENT(lstsq_gradient) {
    tw_lanes x = tw_get(f->x, i);
    (void)tw_lstsq_gradient_at(f, s, i, x, product);
    sum[0] += x * x;
}

TW_RULE(lstsq_gradient) {
    s->value = 0.5 * (s->rr + s->shift * sum[0]);
}

/* x M^-1 x for a diagonal M; DBL_MIN keeps the padding zero. Zero for an operator. */
TW_INLINE tw_lanes tw_metric_square(const tw_frame *f, const tw_state *s, int64_t i, tw_lanes x) {
    return f->weights ? x * x / (tw_get(f->weights, i) + DBL_MIN)
                      : x * x * (f->general ? 0 : 1 / s->weight);
}

TW_ELEMENT(gradient_norms) {
    tw_lanes x = tw_get(f->x, i);
    tw_lanes g = tw_get(f->g, i);
    sum[0] += g * g;
    sum[1] += g * tw_precondition(f, s, i, g, product, f->z);
    sum[2] += x * x;
    sum[3] += tw_metric_square(f, s, i, x);
}

TW_RULE(gradient_norms) {
    s->gg = sum[0];
    s->gz = sum[1];
    s->xx = sum[2];
    s->metric_xx = sum[3];
}

/* Jacobi's weights, from the Hessian's diagonal less the shift. An empty column keeps weight 1. */
TW_SCALAR_ELEMENT(invert_weights) {
    double diagonal = f->weights[i] + s->shift;
    f->weights[i] = diagonal >= DBL_MIN ? 1 / diagonal : 1;
    sum[0] += diagonal > 0 ? 0 : 1;
    sum[1] += diagonal;
}

TW_RULE(invert_weights) {
    s->factors[0] = sum[0]; /* entries that are not positive */
    s->magnitude = sum[1];  /* the trace */
}

#endif
