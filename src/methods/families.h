/* The families of methods, and the table that names their members. */
#ifndef TW_METHODS_FAMILIES_H
#define TW_METHODS_FAMILIES_H

#include "methods/run.h"

extern const tw_family tw_cg_family, tw_mean_family, tw_step_family, tw_bidiagonal_family,
    tw_descent_family;
extern const tw_direction_kind tw_gradient_direction, tw_conjugate_direction, tw_dense_direction,
    tw_limited_direction;

/* Values of a method's `rule`. */
enum { TW_LSQR, TW_LSMR };
enum { TW_DFP, TW_BFGS, TW_SR1, TW_BROYDEN };

/* Iterations after which a gradient method's carried gradient is replaced by the true one. */
enum { TW_REFRESH_PERIOD = 512 };

/* NULL if there is none of that name. */
const tw_method *tw_find_method(const char *name);

/* Whether the refreshed x passes the gradient test, or one of LSQR's usual tests. */
bool tw_bidiagonal_passes(const tw_run *run, bool enough);

/* Estimates the least eigenvalue of MA, in d, w and h. Leaves the run refreshed. */
talweg_code tw_estimate_least_eigenvalue(tw_run *run, double *lambda, talweg_error *error);

/* Queues the sweep for d <- beta d - theta z. */
void tw_aim_along(tw_run *run, double beta, double theta);

/* Copies a dense method's H, in the scaled problem's units, to the host. */
talweg_code tw_dense_inverse_hessian(tw_run *run, double *h, talweg_error *error);

#endif
