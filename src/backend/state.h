/* Every scalar of a run. It lives in backend memory, where the rules of the sweeps update it; the
 * host has a mirror. All quantities are those of the scaled problem (see solver/scaling.c). */
#ifndef TW_BACKEND_STATE_H
#define TW_BACKEND_STATE_H

#include <talweg/talweg.h>

enum {
    TW_HISTORY_ROWS = 32, /* also the longest batch of iterations */
    TW_ABBMIN_WINDOW = 10
};

/* Why the sweeps stopped. While it is not TW_RUNNING, every sweep does nothing. */
typedef enum tw_stop {
    TW_RUNNING,
    TW_STOP_SMALL,   /* the carried gradient passed; the true one is still to be checked */
    TW_STOP_REFRESH, /* time to replace the carried gradient by the true one */
    TW_STOP_MAX_ITERATIONS,
    TW_STOP_INDEFINITE,
    TW_STOP_INDEFINITE_PRECOND,
    TW_STOP_NON_FINITE,
    TW_STOP_MOTIONLESS,
    TW_STOP_MEAN_SMALL,
    TW_STOP_UPHILL,
    /* Set by the host alone. */
    TW_STOP_LINE_SEARCH,
    TW_STOP_TIME_LIMIT,
    TW_STOP_INTERRUPTED
} tw_stop;

/* What the step rules remember. "Last" is the iteration before this one. */
typedef struct tw_step_memory {
    double sd, mg; /* g.z / z.Az and z.Az / Az.MAz, at this iterate */
    double last_sd, last_mg, last_gz, last_step;
    double kept;                        /* sdc's Yuan step */
    double recent_mg[TW_ABBMIN_WINDOW]; /* abbmin's BB2 steps; 0 where there is none yet */
    double lambda, align_abs, align_rel;
    double cross;      /* z.Az', for z' the next z; 0 if unknown */
    int32_t unmoved;   /* mean-gradient's steps in a row that were lost in rounding */
    bool stop_on_mean; /* stop when |d| < mean_tolerance */
    double mean_tolerance;
} tw_step_memory;

/* The Golub-Kahan process and the rotations of LSQR and LSMR, named as by Fong and Saunders. */
typedef struct tw_bidiagonal {
    double alpha, beta, damped_uu;
    double alpha_bar, phi_bar, rho;
    double rho_bar, c_bar, s_bar, zeta, zeta_bar, h_bar_factor;
    double rho_dot, beta_dot, theta_tilde, tau_tilde;
    double a_squares;            /* the sum of alpha^2 + beta^2 since the start */
    double a_norm, a_norm_bound; /* estimates the Frobenius norm of the scaled columns */
    double dd, inverse_squares;  /* |d|^2 by recurrence, and the sum of |d / rho|^2 */
    double inverse_norm;         /* estimates the Frobenius norm of their pseudoinverse */
    double r_norm, ar_norm, b_norm;
    double g_per_ar; /* |g| over its norm in the scaled columns, at the start */
    double tolerance;
    bool minimum_residual; /* LSMR */
} tw_bidiagonal;

/* A point x + step d. Here g is its gradient, z = Mg, and y = g - g0 for g0 the gradient at x. */
typedef struct tw_trial {
    double step, value, slope; /* slope = g.d */
    double gg, gz, zy, yy;     /* yy = y.My */
    double gz0, slope0, dd;    /* at x; dd = d.d */
    double beta, theta;        /* the next direction, if this point is taken */
} tw_trial;

/* How the first trial step along a new direction is chosen. */
typedef enum tw_guess { TW_GUESS_LENGTH, TW_GUESS_SLOPE, TW_GUESS_UNIT, TW_GUESS_RULE } tw_guess;

typedef struct tw_descent {
    tw_trial trial, taken;
    double dd;        /* d.d */
    double metric_dd; /* d.M^-1 d */
    double evaluated; /* what the objective last returned, unscaled */
    int32_t guess;    /* tw_guess */
    bool quadratic, exact;
    bool conjugate; /* `rule` names a beta */
    bool any_sign;  /* an exact step may go backwards along an uphill direction */
} tw_descent;

typedef struct tw_secant {
    double phi;
    double ss, sh, hh; /* H += ss s s' + sh (s h' + h s') + hh h h' */
    double gamma;      /* a limited H starts from gamma M */
    int32_t memory, pairs, newest;
    bool new_pair, rank_one, dfp;
} tw_secant;

typedef struct tw_state {
    int32_t stop; /* tw_stop */
    int32_t rule; /* the row of the step rule or of beta */
    int64_t iteration, max_iterations, refresh_at;
    int64_t evaluations;
    int32_t products; /* per product with the Hessian: 1, or 2 for least squares */

    double gain;   /* multiplies every product with A, or the objective */
    double weight; /* multiplies M, unless that is a vector of weights */
    double damp;
    double shift; /* damp^2, or logistic's l2 */

    double target; /* of the carried gradient's norm */
    double value, gg, gz;
    double rr, xx, metric_xx; /* r.r, x.x and x.M^-1 x, when last recomputed from x */
    double magnitude;         /* the sum of |entries| of a vector */
    double factors[2];        /* their product may be outside the range of a double */

    double step;        /* decided, but not yet added to x */
    double beta, theta; /* d <- beta d - theta z */
    double slope;       /* g.d */
    double curvature;   /* d.Ad */

    int64_t size, first; /* a test function's n, and this rank's first variable */

    tw_step_memory steps;
    tw_bidiagonal bidiagonal;
    tw_descent descent;
    tw_secant secant;

    talweg_progress history[TW_HISTORY_ROWS]; /* row k is at k modulo the length */
} tw_state;

#endif
