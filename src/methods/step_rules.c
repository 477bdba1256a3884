/* The gradient step rules on a quadratic: x <- x - step z, g <- g - step Az.
 *
 * An iteration reads and writes x, g and q once each, and reads A once; the aligned rules read A
 * again, and write w. */
#include "backend/formulas/step_rules.h"
#include "core/error.h"
#include "methods/families.h"

static bool is_aligned(const tw_run *run) {
    return run->method->rule == TW_STEP_ALIGNED || run->method->rule == TW_STEP_ALIGNED_RQ;
}

static bool estimates_lambda(const tw_run *run) {
    return run->method->rule == TW_STEP_ALIGNED && run->options.lambda_min < 0;
}

static void request(tw_run *run) {
    tw_frame *f = &run->frame;
    TW_REQUEST(run, &f->q);
    if (!run->identity) {
        TW_REQUEST(run, &f->z);
    }
    if (is_aligned(run)) {
        TW_REQUEST(run, &f->w);
    }
    if (estimates_lambda(run)) {
        int64_t rows = tw_padded(run->rows);
        TW_REQUEST(run, &f->d);
        tw_request_vector(run, &f->h, (double)(rows > run->room ? rows : run->room));
    } else if (is_aligned(run) && f->general) {
        TW_REQUEST(run, &f->h);
    }
    run->iteration_bytes = tw_traffic(run, (run->identity ? 6 : 8) + (is_aligned(run) ? 3 : 0),
                                      run->task == TALWEG_LSTSQ);
}

static talweg_code iterate(tw_run *run, talweg_error *error) {
    const tw_frame *f = &run->frame;
    tw_state *s = run->s;
    if (estimates_lambda(run) && s->iteration == 0) {
        double lambda = 0;
        TW_TRY(tw_estimate_least_eigenvalue(run, &lambda, error));
        s->steps.lambda = lambda;
    }
    tw_plan plan;
    tw_plan_begin(&plan, run);
    (void)tw_plan_map(&plan, TW_DO_step_advance);
    tw_plan_keep_z(&plan);
    (void)tw_plan_weighed_hessian(&plan, TW_DO_step_measure, f->z, f->q);
    if (is_aligned(run)) {
        (void)tw_plan_map(&plan, TW_DO_align);
        (void)tw_plan_weighed_hessian(&plan, TW_DO_align_measure, f->w, f->general ? f->h : NULL);
    }
    s->steps.cross = 0;
    s->refresh_at = s->iteration + TW_REFRESH_PERIOD;
    return tw_repeat(&plan, error);
}

const tw_family tw_step_family = {request, iterate};
