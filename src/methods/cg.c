/* Conjugate gradients, and the mean gradient: d <- beta d - theta z, then the exact step along d.
 *
 * An iteration of CG reads and writes x, g, d and q once each, and reads A once. */
#include "backend/formulas/cg.h"
#include "methods/families.h"

static void request_direction(tw_run *run, int64_t q_length) {
    tw_frame *f = &run->frame;
    TW_REQUEST(run, &f->d);
    tw_request_vector(run, &f->q, (double)q_length);
    if (f->general) {
        TW_REQUEST(run, &f->z);
    }
}

static void request_cg(tw_run *run) {
    bool cgls = run->task == TALWEG_LSTSQ;
    request_direction(run, cgls ? tw_padded(run->rows) : run->room);
    run->iteration_bytes = cgls ? tw_traffic(run, 8, 4) : tw_traffic(run, 8, 0);
}

static void plan_cgls(tw_plan *plan) {
    const tw_frame *f = &plan->run->frame;
    tw_plan_map(plan, TW_DO_cgls_residual)->length = plan->run->rows;
    if (f->general) {
        (void)tw_plan_transposed(plan, TW_DO_cgls_gradient, f->r);
        (void)tw_plan_precond(plan, TW_DO_cg_beta, f->g);
    } else {
        (void)tw_plan_transposed(plan, TW_DO_cgls_gradient_and_beta, f->r);
    }
    (void)tw_plan_map(plan, TW_DO_cgls_turn);
    (void)tw_plan_product(plan, TW_DO_cgls_curvature, f->d);
}

static talweg_code iterate_cg(tw_run *run, talweg_error *error) {
    const tw_frame *f = &run->frame;
    tw_plan plan;
    tw_plan_begin(&plan, run);
    if (run->task == TALWEG_LSTSQ) {
        plan_cgls(&plan);
    } else if (f->general) {
        (void)tw_plan_map(&plan, TW_DO_cg_advance);
        (void)tw_plan_precond(&plan, TW_DO_cg_beta, f->g);
        (void)tw_plan_map(&plan, TW_DO_cg_turn);
        (void)tw_plan_hessian(&plan, TW_DO_cg_curvature, f->d, f->q);
    } else {
        (void)tw_plan_map(&plan, TW_DO_cg_advance_and_turn);
        (void)tw_plan_hessian(&plan, TW_DO_cg_measure, f->d, f->q);
    }
    run->s->beta = 0;
    run->s->theta = 1;
    return tw_repeat(&plan, error);
}

const tw_family tw_cg_family = {request_cg, iterate_cg};

static void request_mean(tw_run *run) {
    request_direction(run, run->room);
    run->iteration_bytes = tw_traffic(run, 8, run->task == TALWEG_LSTSQ);
}

static talweg_code iterate_mean(tw_run *run, talweg_error *error) {
    const tw_frame *f = &run->frame;
    tw_state *s = run->s;
    tw_plan plan;
    tw_plan_begin(&plan, run);
    if (f->general) {
        (void)tw_plan_map(&plan, TW_DO_cg_advance);
        tw_plan_keep_z(&plan);
        (void)tw_plan_map(&plan, TW_DO_cg_turn);
    } else {
        (void)tw_plan_map(&plan, TW_DO_cg_advance_and_turn);
    }
    (void)tw_plan_hessian(&plan, TW_DO_mean_measure, f->d, f->q);
    /* After a refresh, d already has this iterate's gradient in its mean. */
    s->beta = s->iteration > 0;
    s->theta = s->iteration == 0;
    s->refresh_at = s->iteration + TW_REFRESH_PERIOD;
    return tw_repeat(&plan, error);
}

const tw_family tw_mean_family = {request_mean, iterate_mean};
