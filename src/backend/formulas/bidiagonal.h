/* LSQR and LSMR: Golub-Kahan bidiagonalisation of [A; damp I] in the inner product of M.
 *
 * The damping rows are carried as a vector, not folded into the rotations, so that they penalise x
 * itself under any column scaling and warm start. No vector is normalised, which saves two passes:
 * (r, w) is beta u, g is alpha v, and z = Mg. d and h are the search directions. */
#ifndef TW_FORMULAS_BIDIAGONAL_H
#define TW_FORMULAS_BIDIAGONAL_H

#include "backend/formulas/cg.h"

/* A zero alpha or beta ends the process at the exact answer, and its vector is then zero too. */
TW_INLINE double tw_normaliser(double norm) {
    return norm > 0 ? 1 / norm : 0;
}

/* Paige and Saunders' tests for a consistent and for an inconsistent system. */
TW_INLINE bool tw_usual_tests(const tw_bidiagonal *p, double r_norm, double ar_norm, double x_norm,
                              double tolerance) {
    return r_norm <= tolerance * (p->b_norm + p->a_norm * x_norm) ||
           ar_norm <= tolerance * p->a_norm * r_norm;
}

/* From the true residual and gradient. */
TW_ELEMENT(bidiagonal_start) {
    double factor = -tw_normaliser(s->bidiagonal.beta);
    tw_lanes z = factor * tw_get(f->z, i);
    tw_set(f->g, i, factor * tw_get(f->g, i));
    tw_set(f->z, i, z);
    if (f->w) {
        tw_set(f->w, i, -s->damp * tw_get(f->x, i));
    }
}

TW_ELEMENT(bidiagonal_advance) {
    const tw_bidiagonal *p = &s->bidiagonal;
    tw_lanes v = tw_normaliser(p->alpha) * tw_get(f->z, i);
    tw_lanes d = tw_get(f->d, i);
    tw_lanes direction = d;
    if (f->h) {
        direction = d - p->h_bar_factor * tw_get(f->h, i);
        tw_set(f->h, i, direction);
    }
    tw_lanes x = tw_get(f->x, i) + s->step * direction;
    tw_set(f->x, i, x);
    tw_set(f->d, i, v + s->beta * d);
    sum[0] += tw_metric_square(f, s, i, x);
    if (f->w) {
        tw_lanes u = s->damp * v - p->alpha * tw_normaliser(p->beta) * tw_get(f->w, i);
        tw_set(f->w, i, u);
        sum[1] += u * u;
    }
}

TW_RULE(bidiagonal_advance) {
    tw_bidiagonal *p = &s->bidiagonal;
    double g_norm = p->g_per_ar * p->ar_norm;
    p->damped_uu = sum[1];
    s->value = 0.5 * p->r_norm * p->r_norm;
    (void)tw_arrive(s, g_norm * g_norm, p->ar_norm * p->ar_norm);
    if (s->stop == TW_RUNNING && s->step != 0 &&
        tw_usual_tests(p, p->r_norm, p->ar_norm, sqrt(sum[0]), p->tolerance)) {
        s->stop = TW_STOP_SMALL;
    }
}

/* beta u <- Av - alpha u. */
TW_ELEMENT(bidiagonal_left) {
    const tw_bidiagonal *p = &s->bidiagonal;
    tw_lanes u = s->gain * product * tw_normaliser(p->alpha) -
                 p->alpha * tw_normaliser(p->beta) * tw_get(f->r, i);
    tw_set(f->r, i, u);
    sum[0] += u * u;
}

TW_RULE(bidiagonal_left) {
    s->bidiagonal.beta = sqrt(sum[0] + s->bidiagonal.damped_uu);
}

/* alpha v <- A'u - beta v. */
TW_INLINE tw_lanes tw_right_vector(const tw_frame *f, const tw_state *s, int64_t i,
                                   tw_lanes product) {
    const tw_bidiagonal *p = &s->bidiagonal;
    tw_lanes au = f->w ? s->gain * product + s->damp * tw_get(f->w, i) : s->gain * product;
    tw_lanes v = au * tw_normaliser(p->beta) - p->beta * tw_normaliser(p->alpha) * tw_get(f->g, i);
    tw_set(f->g, i, v);
    return v;
}

/* LSMR's second rotation, and the third that estimates |r|. Returns the step along h. */
TW_INLINE double tw_lsmr_rotate(tw_bidiagonal *p, double rho, double theta, double phi) {
    double theta_bar = p->s_bar * rho;
    double rho_bar = hypot(p->c_bar * rho, theta);
    double last_zeta = p->zeta;
    p->h_bar_factor = theta_bar * rho / (p->rho * p->rho_bar);
    p->c_bar = p->c_bar * rho / rho_bar;
    p->s_bar = theta / rho_bar;
    p->zeta = p->c_bar * p->zeta_bar;
    p->zeta_bar *= -p->s_bar;
    p->rho = rho;
    p->rho_bar = rho_bar;

    double rho_tilde = hypot(p->rho_dot, theta_bar);
    double c_tilde = p->rho_dot / rho_tilde;
    double s_tilde = theta_bar / rho_tilde;
    p->tau_tilde = (last_zeta - p->theta_tilde * p->tau_tilde) / rho_tilde;
    p->theta_tilde = s_tilde * rho_bar;
    p->rho_dot = c_tilde * rho_bar;
    p->beta_dot = c_tilde * phi - s_tilde * p->beta_dot;
    double tau_dot = (p->zeta - p->theta_tilde * p->tau_tilde) / p->rho_dot;
    p->r_norm = hypot(p->beta_dot - tau_dot, p->phi_bar);
    p->ar_norm = fabs(p->zeta_bar);
    return p->zeta / (rho * rho_bar);
}

TW_ELEMENT(bidiagonal_right) {
    (void)tw_right_vector(f, s, i, product);
}

/* With M an operator, bidiagonal_right has run and the product is Mg. */
TW_ELEMENT(bidiagonal_rotate) {
    tw_lanes v = f->general ? tw_get(f->g, i) : tw_right_vector(f, s, i, product);
    tw_gather_gradient(f, s, i, v, product, sum);
}

TW_RULE(bidiagonal_rotate) {
    tw_bidiagonal *p = &s->bidiagonal;
    s->evaluations += 2;
    if (sum[1] < 0) {
        s->stop = TW_STOP_INDEFINITE_PRECOND;
        return;
    }
    p->a_squares += p->alpha * p->alpha + p->beta * p->beta;
    p->a_norm = fmin(fmax(p->a_norm, sqrt(p->a_squares)), p->a_norm_bound);
    p->alpha = sqrt(sum[1]);

    double rho = hypot(p->alpha_bar, p->beta);
    double cosine = p->alpha_bar / rho;
    double sine = p->beta / rho;
    double theta = sine * p->alpha;
    double phi = cosine * p->phi_bar;
    p->alpha_bar = cosine * p->alpha;
    p->phi_bar *= -sine;
    s->beta = -theta / rho;
    p->inverse_squares += p->dd / (rho * rho);
    p->inverse_norm = fmax(p->inverse_norm, sqrt(p->inverse_squares));
    p->dd = 1 + s->beta * s->beta * p->dd;
    if (p->minimum_residual) {
        s->step = tw_lsmr_rotate(p, rho, theta, phi);
    } else {
        s->step = phi / rho;
        p->r_norm = fabs(p->phi_bar);
        p->ar_norm = p->r_norm * fabs(p->alpha_bar);
        p->g_per_ar = sqrt(sum[0]) * tw_normaliser(p->alpha); /* LSQR's gradient is along v */
    }
    if (tw_finite(s->step) && tw_finite(s->beta)) {
        tw_leave(s, NAN, NAN);
    } else {
        s->stop = TW_STOP_NON_FINITE;
    }
}

#endif
