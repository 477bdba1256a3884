/* Linear conjugate gradients, CGLS and the mean gradient: d <- beta d - theta z, an exact step. */
#ifndef TW_FORMULAS_CG_H
#define TW_FORMULAS_CG_H

#include "backend/formulas/measure.h"

TW_INLINE tw_lanes tw_move(const tw_frame *f, const tw_state *s, int64_t i) {
    tw_lanes x = tw_get(f->x, i) + s->step * tw_get(f->d, i);
    tw_set(f->x, i, x);
    return x;
}

TW_INLINE tw_lanes tw_carry_gradient(const tw_frame *f, const tw_state *s, int64_t i) {
    tw_lanes g = tw_get(f->g, i) + s->step * tw_get(f->q, i);
    tw_set(f->g, i, g);
    return g;
}

TW_INLINE tw_lanes tw_turn(const tw_frame *f, const tw_state *s, int64_t i, tw_lanes g) {
    tw_lanes d = s->beta * tw_get(f->d, i) - s->theta * tw_preconditioned(f, s, i, g);
    tw_set(f->d, i, d);
    return d;
}

TW_ELEMENT(cg_advance) {
    (void)tw_move(f, s, i);
    (void)tw_carry_gradient(f, s, i);
}

TW_ELEMENT(cg_turn) {
    (void)tw_turn(f, s, i, tw_get(f->g, i));
}

TW_ELEMENT(cg_advance_and_turn) {
    (void)tw_move(f, s, i);
    (void)tw_turn(f, s, i, tw_carry_gradient(f, s, i));
}

TW_INLINE void tw_cg_step(tw_state *s, double curvature) {
    if (tw_curves_upward(s, curvature)) {
        tw_leave_quadratic(s, -s->gz, s->gz / curvature, s->beta);
    }
}

/* q = Ad, and all the dots of an iteration. */
TW_ELEMENT(cg_measure) {
    tw_lanes q = tw_hessian(f, s, i, product);
    tw_lanes g = tw_get(f->g, i);
    tw_lanes z = tw_weigh(f, s, i, g);
    sum[0] += g * g;
    sum[1] += g * z;
    sum[2] += tw_get(f->in, i) * q;
    sum[3] += z * q;
    sum[4] += q * tw_weigh(f, s, i, q);
}

/* Beta needs the next g.z, which is g.z + 2 step z.q + step^2 q.Mq. Predicting it lets the updates
 * share a sweep with the product; the next sweep recomputes it, so no error builds up. */
TW_RULE(cg_measure) {
    s->evaluations++;
    if (tw_arrive(s, sum[0], sum[1])) {
        tw_cg_step(s, sum[2]);
        s->beta = fmax(1 + s->step * (2 * sum[3] + s->step * sum[4]) / s->gz, 0.0);
    }
}

/* The textbook order, for a preconditioner that is an operator and for CGLS. */
TW_INLINE void tw_gather_gradient(const tw_frame *f, const tw_state *s, int64_t i, tw_lanes g,
                                  tw_lanes product, tw_lanes *sum) {
    sum[0] += g * g;
    sum[1] += g * tw_precondition(f, s, i, g, product, f->z);
}

TW_ELEMENT(cg_beta) {
    tw_gather_gradient(f, s, i, tw_get(f->g, i), product, sum);
}

TW_RULE(cg_beta) {
    s->beta = s->step != 0 ? sum[1] / s->gz : 0;
    (void)tw_arrive(s, sum[0], sum[1]);
}

TW_ELEMENT(cg_curvature) {
    sum[0] += tw_get(f->in, i) * tw_hessian(f, s, i, product);
}

TW_RULE(cg_curvature) {
    s->evaluations++;
    tw_cg_step(s, sum[0]);
}

/* CGLS carries the residual, and makes the gradient from it. Here q = Ad has a value a row. */
TW_ELEMENT(cgls_residual) {
    tw_set(f->r, i, tw_get(f->r, i) - s->step * tw_get(f->q, i));
}

TW_ELEMENT(cgls_gradient) {
    (void)tw_lstsq_gradient_at(f, s, i, tw_move(f, s, i), product);
}

TW_ELEMENT(cgls_gradient_and_beta) {
    tw_lanes g = tw_lstsq_gradient_at(f, s, i, tw_move(f, s, i), product);
    tw_gather_gradient(f, s, i, g, product, sum);
}

TW_RULE(cgls_gradient_and_beta) {
    tw_cg_beta_rule(f, s, sum);
}

TW_ELEMENT(cgls_turn) {
    tw_lanes g = tw_get(f->g, i);
    tw_lanes d = tw_turn(f, s, i, g);
    sum[0] += d * d;
    sum[1] += g * d;
}

/* CG has g.d = -g.z. Once g is mostly the rounding of A'r that fails, and the steps would diverge.
 */
TW_RULE(cgls_turn) {
    s->curvature = s->shift * sum[0];
    if (fabs(sum[1] + s->gz) > 0.25 * s->gz) {
        s->stop = TW_STOP_SMALL;
    }
}

TW_ELEMENT(cgls_curvature) {
    tw_lanes q = s->gain * product;
    tw_set(f->q, i, q);
    sum[0] += q * q;
}

TW_RULE(cgls_curvature) {
    s->evaluations += 2;
    tw_cg_step(s, s->curvature + sum[0]);
}

/* Makes the next d the mean of -z over `count` iterates. */
TW_INLINE void tw_mean_weights(double count, double *beta, double *theta) {
    *theta = 1 / count;
    *beta = (count - 1) / count;
}

TW_INLINE bool tw_mean_is_small(tw_state *s, double dd) {
    if (s->steps.stop_on_mean && sqrt(dd) < s->steps.mean_tolerance) {
        s->stop = TW_STOP_MEAN_SMALL;
    }
    return s->stop == TW_STOP_MEAN_SMALL;
}

TW_ELEMENT(mean_measure) {
    tw_lanes x = tw_get(f->x, i);
    tw_lanes g = tw_get(f->g, i);
    tw_lanes d = tw_get(f->in, i);
    sum[0] += g * g;
    sum[1] += g * tw_preconditioned(f, s, i, g);
    sum[2] += g * d;
    sum[3] += d * tw_hessian(f, s, i, product);
    sum[4] += d * d;
    sum[5] += x * x;
}

TW_RULE(mean_measure) {
    const int patience = 10; /* one zero step is normal: d may be level at x */
    s->evaluations += s->products;
    if (!tw_arrive(s, sum[0], sum[1]) || tw_mean_is_small(s, sum[4]) ||
        (sum[4] > 0 && !tw_curves_upward(s, sum[3]))) {
        return;
    }
    double step = sum[4] > 0 ? -sum[2] / sum[3] : 0;
    bool moves = fabs(step) * sqrt(sum[4]) > 0.25 * DBL_EPSILON * sqrt(sum[5]);
    s->steps.unmoved = moves ? 0 : s->steps.unmoved + 1;
    if (s->steps.unmoved >= patience) {
        s->stop = TW_STOP_MOTIONLESS;
        return;
    }
    tw_leave_quadratic(s, sum[2], step, NAN);
    tw_mean_weights((double)s->iteration + 1, &s->beta, &s->theta);
}

#endif
