/* Gradient steps x <- x - step z. A rule gives the step of iteration k, counted from 1. */
#ifndef TW_FORMULAS_STEP_RULES_H
#define TW_FORMULAS_STEP_RULES_H

#include "backend/formulas/cg.h"

#define TW_STEP_RULE(name)                                                                         \
    TW_INLINE double tw_step_##name(tw_step_memory *m, TW_UNUSED int64_t k, TW_UNUSED double gz)

TW_STEP_RULE(sd) {
    return m->sd;
}

TW_STEP_RULE(bb1) {
    return k == 1 ? m->sd : m->last_sd;
}

TW_STEP_RULE(bb2) {
    return k == 1 ? m->sd : m->last_mg;
}

TW_STEP_RULE(am) {
    return k % 2 == 1 ? m->mg : m->sd;
}

/* 2 / (sqrt((u - v)^2 + 4 g.g / s.s) + u + v), with u = 1/SD(k-1) and v = 1/SD(k). */
TW_INLINE double tw_yuan_step(const tw_step_memory *m, double gz) {
    double u = 1 / m->last_sd;
    double v = 1 / m->sd;
    double ss = m->last_step * m->last_step * m->last_gz;
    return 2 / (sqrt((u - v) * (u - v) + 4 * gz / ss) + u + v);
}

TW_STEP_RULE(yuan) {
    return k % 2 == 1 ? m->sd : tw_yuan_step(m, gz);
}

TW_STEP_RULE(abbmin) {
    if (k == 1) {
        return m->sd;
    }
    m->recent_mg[k % TW_ABBMIN_WINDOW] = m->last_mg;
    double least = m->last_mg;
    for (int j = 0; j < TW_ABBMIN_WINDOW; j++) {
        least = m->recent_mg[j] > 0 ? fmin(least, m->recent_mg[j]) : least;
    }
    return m->last_mg / m->last_sd < 0.8 ? least : m->last_sd;
}

TW_STEP_RULE(sdc) {
    const int cauchy_steps = 6;
    const int kept_steps = 4;
    int64_t phase = (k - 1) % (cauchy_steps + kept_steps);
    if (phase == cauchy_steps) {
        m->kept = tw_yuan_step(m, gz);
    }
    return phase < cauchy_steps ? m->sd : m->kept;
}

/* X(name, the line search that lets it run on any smooth function, summary) */
#define TW_STEP_RULES(X)                                                                           \
    X(sd, APPROX_WOLFE, "steepest descent with the Cauchy step")                                   \
    X(bb1, NONMONOTONE, "Barzilai and Borwein's long step, s.s / s.y")                             \
    X(bb2, NONMONOTONE, "Barzilai and Borwein's short step, s.y / y.y")                            \
    X(am, NO_SEARCH, "alternate minimisation of the gradient norm and of f")                       \
    X(yuan, NO_SEARCH, "Cauchy and Yuan steps in turn")                                            \
    X(abbmin, NONMONOTONE, "bb1, or the least recent bb2 step when the two differ much")           \
    X(sdc, NO_SEARCH, "6 Cauchy steps, then one Yuan step kept for 4")

#define TW_STEP_RULE_ID(name, search, summary) TW_STEP_##name,
enum { TW_STEP_RULES(TW_STEP_RULE_ID) TW_STEP_ALIGNED, TW_STEP_ALIGNED_RQ, TW_STEP_MEAN };

TW_INLINE double tw_step_by_rule(tw_state *s) {
#define TW_STEP_RULE_CASE(name, search, summary)                                                   \
    case TW_STEP_##name:                                                                           \
        return tw_step_##name(&s->steps, s->iteration + 1, s->gz);
    switch (s->rule) {
        TW_STEP_RULES(TW_STEP_RULE_CASE)
    default:
        return NAN;
    }
}

TW_ELEMENT(step_advance) {
    tw_set(f->x, i, tw_get(f->x, i) - s->step * tw_get(f->z, i));
    tw_lanes g = tw_get(f->g, i) - s->step * tw_get(f->q, i);
    tw_set(f->g, i, g);
    if (!f->general) {
        (void)tw_precondition(f, s, i, g, g, f->z);
    }
}

/* q = Az, and the dots of every rule. The aligned rules need Mq again, and find it in w. */
TW_ELEMENT(step_measure) {
    tw_lanes mq;
    tw_lanes q = tw_weighed_hessian(f, s, i, product, &mq);
    tw_lanes g = tw_get(f->g, i);
    tw_lanes z = tw_get(f->z, i);
    if (f->general && f->w) {
        tw_set(f->w, i, mq);
    }
    sum[0] += g * g;
    sum[1] += g * z;
    sum[2] += z * q;
    sum[3] += q * mq;
}

/* A gradient method can run off to infinity on an indefinite A while every z.Az is positive. Two
 * successive z then break the Cauchy-Schwarz inequality; the margins are for rounding. */
TW_INLINE bool tw_plane_is_indefinite(const tw_state *s) {
    const tw_step_memory *m = &s->steps;
    double last_curvature = m->last_gz / m->last_sd;
    return s->products == 1 && m->cross != 0 &&
           fabs(m->cross) - 1e-6 * last_curvature > 1.01 * sqrt(last_curvature * s->curvature);
}

TW_INLINE void tw_take_gradient_step(tw_state *s, double step) {
    tw_step_memory *m = &s->steps;
    m->last_sd = m->sd;
    m->last_mg = m->mg;
    m->last_gz = s->gz;
    m->last_step = step;
    m->cross = s->curvature * (1 - step / m->mg);
    tw_leave_quadratic(s, -s->gz, step, NAN);
}

TW_RULE(step_measure) {
    s->evaluations += s->products;
    if (!tw_arrive(s, sum[0], sum[1]) || !tw_curves_upward(s, sum[2])) {
        return;
    }
    s->steps.sd = sum[1] / sum[2];
    s->steps.mg = sum[2] / sum[3];
    if (sum[3] <= 0) {
        s->stop = TW_STOP_INDEFINITE_PRECOND;
    } else if (tw_plane_is_indefinite(s)) {
        s->stop = TW_STOP_INDEFINITE;
    } else if (s->rule == TW_STEP_ALIGNED_RQ) {
        s->steps.lambda = 1 / s->steps.sd;
    } else if (s->rule != TW_STEP_ALIGNED) {
        tw_take_gradient_step(s, tw_step_by_rule(s));
    }
}

/* w = Mq - lambda z, element by element: expanding w.Aw into moments cancels when w is small. */
TW_ELEMENT(align) {
    tw_lanes mq = f->general ? tw_get(f->w, i) : tw_weigh(f, s, i, tw_get(f->q, i));
    tw_set(f->w, i, mq - s->steps.lambda * tw_get(f->z, i));
}

TW_ELEMENT(align_measure) {
    tw_lanes maw;
    tw_lanes aw = tw_weighed_hessian(f, s, i, product, &maw);
    tw_lanes w = tw_get(f->w, i);
    sum[0] += w * (tw_get(f->q, i) - s->steps.lambda * tw_get(f->g, i));
    sum[1] += w * aw;
    sum[2] += aw * maw;
}

/* w.Aw / w.A^2 w; but SD once w is small, or where f would not fall. */
TW_RULE(align_measure) {
    const tw_step_memory *m = &s->steps;
    double relative = m->align_rel * m->lambda;
    bool aligned = sum[0] <= fmax(m->align_abs, relative * relative * s->gz);
    double step = sum[1] / sum[2];
    s->evaluations += s->products;
    tw_take_gradient_step(s, !aligned && step > 0 && step <= 2 * m->sd ? step : m->sd);
}

#endif
