/* Directions and trial points of the methods that search along a line. */
#ifndef TW_FORMULAS_DESCENT_H
#define TW_FORMULAS_DESCENT_H

#include "backend/formulas/beta.h"
#include "backend/formulas/step_rules.h"

TW_INLINE void tw_gather_direction(tw_lanes g, tw_lanes d, tw_lanes *sum) {
    sum[0] += g * d;
    sum[1] += d * d;
}

/* The first trial step along a new direction. */
TW_INLINE double tw_first_step(tw_state *s) {
    const tw_trial *t = &s->descent.taken;
    double length = sqrt(s->descent.dd);
    double curvature = tw_dy(t) / t->step;
    if (s->descent.guess == TW_GUESS_LENGTH) {
        return (s->xx > 0 ? 0.25 * sqrt(s->xx) : 1) / length;
    }
    if (s->descent.guess == TW_GUESS_UNIT) {
        return 1;
    }
    if (s->descent.guess == TW_GUESS_RULE && curvature > 0) {
        s->steps.last_sd = t->gz0 / curvature;
        s->steps.last_mg = t->step * tw_dy(t) / t->yy;
        return tw_step_by_rule(s);
    }
    /* The same first-order fall as last time, unless that would leap. */
    return fabs(t->step) * fmin(fabs(t->slope0 / s->slope), 10 * sqrt(t->dd) / length);
}

TW_ELEMENT(direction) {
    tw_lanes g = tw_get(f->g, i);
    tw_gather_direction(g, tw_turn(f, s, i, g), sum);
}

TW_RULE(direction) {
    tw_descent *p = &s->descent;
    s->slope = sum[0];
    p->dd = sum[1];
    p->metric_dd = s->theta * s->theta * s->gz +
                   s->beta * (s->beta * p->metric_dd - 2 * s->theta * p->taken.slope);
    if (!tw_finite(p->dd) || !(s->slope < 0 || (p->any_sign && s->slope > 0))) {
        s->stop = TW_STOP_UPHILL;
    } else if (!tw_mean_is_small(s, p->dd)) {
        s->step = tw_first_step(s);
    }
}

/* On a quadratic, q = Ad gives the value and gradient anywhere on the line. */
TW_ELEMENT(line_curvature) {
    tw_cg_curvature(f, s, i, product, sum);
}

TW_RULE(line_curvature) {
    s->evaluations += s->products;
    if (tw_curves_upward(s, sum[0]) && (s->descent.exact || s->descent.guess == TW_GUESS_LENGTH)) {
        s->step = -s->slope / s->curvature;
    }
}

TW_ELEMENT(trial_point) {
    tw_set(f->trial_x, i, tw_get(f->x, i) + s->step * tw_get(f->d, i));
    if (s->descent.quadratic) {
        tw_set(f->trial_g, i, tw_get(f->g, i) + s->step * tw_get(f->q, i));
    }
}

/* All that the search, beta and the next first step need, so that taking the point costs nothing.
 */
TW_ELEMENT(trial_measure) {
    tw_lanes g0 = tw_get(f->g, i);
    tw_lanes g = tw_get(f->trial_g, i);
    tw_lanes z = tw_precondition(f, s, i, g, product, f->trial_z);
    tw_lanes y = g - g0;
    sum[0] += g * tw_get(f->d, i);
    sum[1] += g * g;
    sum[2] += g * z;
    sum[3] += z * y;
    sum[4] += y * (z - tw_preconditioned(f, s, i, g0));
}

TW_RULE(trial_measure) {
    tw_descent *p = &s->descent;
    tw_trial *t = &p->trial;
    s->evaluations += p->quadratic ? 0 : 1;
    t->step = s->step;
    t->value = p->quadratic ? tw_quadratic_at(s, s->step) : s->gain * p->evaluated;
    t->slope = sum[0];
    t->gg = sum[1];
    t->gz = sum[2];
    t->zy = sum[3];
    t->yy = sum[4];
    t->gz0 = s->gz;
    t->slope0 = s->slope;
    t->dd = p->dd;
    t->beta = 0;
    t->theta = 1;
    if (p->conjugate) {
        tw_conjugate(s->rule, t, p->metric_dd);
    } else if (s->rule == TW_STEP_MEAN) {
        tw_mean_weights(1 / s->theta + 1, &t->beta, &t->theta);
    }
}

#endif
