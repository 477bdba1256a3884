/* What the formulas of all methods share. In every formula "A" is the Hessian, which for least
 * squares is A'A + damp^2 I, and M is the preconditioner. */
#ifndef TW_FORMULAS_COMMON_H
#define TW_FORMULAS_COMMON_H

#include "backend/frame.h"

TW_INLINE bool tw_finite(double value) {
    return fabs(value) <= DBL_MAX;
}

/* Mv, for a diagonal M. */
TW_INLINE tw_lanes tw_weigh(const tw_frame *f, const tw_state *s, int64_t i, tw_lanes v) {
    return f->weights ? v * tw_get(f->weights, i) : v * s->weight;
}

/* Mg, in a sweep whose product is Mg if M is an operator. Kept in z, if that is a vector apart. */
TW_INLINE tw_lanes tw_precondition(const tw_frame *f, const tw_state *s, int64_t i, tw_lanes g,
                                   tw_lanes product, double *z) {
    tw_lanes weighed = tw_weigh(f, s, i, f->general ? product : g);
    if (z && f->z != f->g) {
        tw_set(z, i, weighed);
    }
    return weighed;
}

/* Mg where an earlier sweep has left it in z if M is an operator. */
TW_INLINE tw_lanes tw_preconditioned(const tw_frame *f, const tw_state *s, int64_t i, tw_lanes g) {
    return f->general ? tw_get(f->z, i) : tw_weigh(f, s, i, g);
}

/* Completes the Hessian's product with `in`, and keeps it in `out` if there is one. */
TW_INLINE tw_lanes tw_hessian(const tw_frame *f, const tw_state *s, int64_t i, tw_lanes product) {
    tw_lanes q = s->gain * product + s->shift * tw_get(f->in, i);
    if (f->out) {
        tw_set(f->out, i, q);
    }
    return q;
}

/* The same with Mq, in the last sweep of tw_plan_weighed_hessian. */
TW_INLINE tw_lanes tw_weighed_hessian(const tw_frame *f, const tw_state *s, int64_t i,
                                      tw_lanes product, tw_lanes *mq) {
    tw_lanes q = f->general ? tw_get(f->out, i) : tw_hessian(f, s, i, product);
    *mq = tw_weigh(f, s, i, f->general ? product : q);
    return q;
}

/* Takes note of the gradient at a new iterate. False if the sweeps stop here. */
TW_INLINE bool tw_arrive(tw_state *s, double gg, double gz) {
    s->gg = gg;
    s->gz = gz;
    if (!tw_finite(gg) || !tw_finite(gz)) {
        s->stop = TW_STOP_NON_FINITE;
    } else if (sqrt(gg) <= s->target) {
        s->stop = TW_STOP_SMALL;
    } else if (gz <= 0) {
        s->stop = TW_STOP_INDEFINITE_PRECOND;
    } else if (s->iteration >= s->max_iterations) {
        s->stop = TW_STOP_MAX_ITERATIONS;
    } else if (s->iteration >= s->refresh_at) {
        s->stop = TW_STOP_REFRESH;
    }
    return s->stop == TW_RUNNING;
}

/* Takes note of d.Ad. False if the sweeps stop here. */
TW_INLINE bool tw_curves_upward(tw_state *s, double curvature) {
    s->curvature = curvature;
    if (!tw_finite(curvature)) {
        s->stop = TW_STOP_NON_FINITE;
    } else if (curvature <= 0) {
        s->stop = TW_STOP_INDEFINITE;
    }
    return s->stop == TW_RUNNING;
}

/* Records this iterate with the step and beta that leave it. */
TW_INLINE void tw_leave(tw_state *s, double step, double beta) {
    talweg_progress *row = &s->history[s->iteration % TW_HISTORY_ROWS];
    row->iteration = s->iteration;
    row->objective = s->value;
    row->gradient_norm = sqrt(s->gg);
    row->step = step;
    row->beta = s->iteration > 0 ? beta : NAN;
    s->iteration++;
}

/* f(x + step d), for a quadratic f. */
TW_INLINE double tw_quadratic_at(const tw_state *s, double step) {
    double value = s->value + step * (s->slope + 0.5 * step * s->curvature);
    return s->products == 2 ? fmax(value, 0.0) : value; /* a sum of squares */
}

/* Decides on a step along d, which the next iteration's first sweep adds to x. */
TW_INLINE void tw_leave_quadratic(tw_state *s, double slope, double step, double beta) {
    if (!tw_finite(step)) {
        s->stop = TW_STOP_NON_FINITE;
        return;
    }
    tw_leave(s, step, beta);
    s->slope = slope;
    s->step = step;
    s->value = tw_quadratic_at(s, step);
}

TW_ELEMENT(keep_product) {
    tw_set(f->out, i, s->gain * product);
}

TW_ELEMENT(keep_hessian) {
    (void)tw_hessian(f, s, i, product);
}

TW_ELEMENT(keep_weighed) {
    tw_set(f->out, i, s->weight * product);
}

#endif
