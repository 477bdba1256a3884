/* LSQR and LSMR.
 *
 * An iteration reads and writes u once and, with five or six passes over the short vectors, reads A
 * and A' once each; on the CPU a tall A is read only once. */
#include "backend/formulas/bidiagonal.h"
#include "methods/families.h"

static void request(tw_run *run) {
    tw_frame *f = &run->frame;
    TW_REQUEST(run, &f->d);
    if (!run->identity) {
        TW_REQUEST(run, &f->z);
    }
    if (run->method->rule == TW_LSMR) {
        TW_REQUEST(run, &f->h);
    }
    if (run->options.damp > 0) {
        TW_REQUEST(run, &f->w);
    }
    run->iteration_bytes = tw_traffic(run, run->method->rule == TW_LSMR ? 10 : 8, 2);
}

bool tw_bidiagonal_passes(const tw_run *run, bool enough) {
    const tw_state *s = run->s;
    bool strict = run->to_rounding && !enough;
    return sqrt(s->gg) <= (strict ? 0 : run->tolerance) ||
           tw_usual_tests(&s->bidiagonal, sqrt(2 * s->value), sqrt(s->gz), sqrt(s->metric_xx),
                          strict ? DBL_EPSILON : run->options.rtol);
}

static talweg_code iterate(tw_run *run, talweg_error *error) {
    const tw_frame *f = &run->frame;
    tw_state *s = run->s;
    tw_bidiagonal *p = &s->bidiagonal;
    double beta = sqrt(2 * s->value);
    double alpha = sqrt(s->gz) / beta;
    double tolerance = run->to_rounding   ? DBL_EPSILON
                       : s->iteration > 0 ? 0.5 * run->options.rtol
                                          : run->options.rtol;
    *p = (tw_bidiagonal){.alpha = alpha,
                         .beta = beta,
                         .alpha_bar = alpha,
                         .phi_bar = beta,
                         .rho = 1,
                         .rho_bar = 1,
                         .c_bar = 1,
                         .zeta_bar = alpha * beta,
                         .rho_dot = 1,
                         .a_norm = p->a_norm,
                         .a_norm_bound = p->a_norm_bound,
                         .dd = 1,
                         .inverse_norm = p->inverse_norm,
                         .r_norm = beta,
                         .ar_norm = alpha * beta,
                         .b_norm = p->b_norm,
                         .g_per_ar = sqrt(s->gg / s->gz),
                         .tolerance = fmax(tolerance, 0.5 * DBL_EPSILON),
                         .minimum_residual = run->method->rule == TW_LSMR};
    s->beta = 0;
    /* The relative tolerance belongs to the usual tests, which weigh it against |A| and |r|. */
    s->target = fmin(s->target, run->absolute_tolerance);

    tw_plan plan;
    tw_plan_begin(&plan, run);
    (void)tw_plan_map(&plan, TW_DO_bidiagonal_start);
    tw_push(run);
    tw_queue(&plan);

    tw_plan_begin(&plan, run);
    (void)tw_plan_map(&plan, TW_DO_bidiagonal_advance);
    (void)tw_plan_product(&plan, TW_DO_bidiagonal_left, f->z);
    if (f->general) {
        (void)tw_plan_transposed(&plan, TW_DO_bidiagonal_right, f->r);
        (void)tw_plan_precond(&plan, TW_DO_bidiagonal_rotate, f->g);
    } else {
        (void)tw_plan_transposed(&plan, TW_DO_bidiagonal_rotate, f->r);
    }
    return tw_repeat(&plan, error);
}

const tw_family tw_bidiagonal_family = {request, iterate};
