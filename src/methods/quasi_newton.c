/* Quasi-Newton directions d = -Hg, with H = gamma M + a correction.
 *
 * A dense correction is read twice and rewritten once an iteration. A limited one is 2m vectors,
 * read twice. */
#include "backend/formulas/secant.h"
#include "core/arithmetic.h"
#include "core/error.h"
#include "methods/families.h"

static tw_basis basis_of(const tw_run *run, double *vectors, int64_t count) {
    return (tw_basis){vectors, run->cols, tw_staggered(run->cols), count};
}

static double *column_of(const tw_run *run, double *vectors, int64_t column) {
    return vectors + column * tw_staggered(run->cols);
}

static void prepare_aim(tw_run *run) {
    run->s->descent.guess = TW_GUESS_UNIT;
    run->s->descent.any_sign = run->s->descent.exact;
    tw_push(run);
}

/* ---- dfp, bfgs, sr1 and broyden ---- */

static void request_dense(tw_run *run) {
    double stride = (double)tw_staggered(run->cols);
    tw_request_vector(run, &run->basis, stride * (double)run->cols);
    tw_request_vector(run, &run->pairs, stride * 4);
    run->iteration_bytes += tw_traffic(run, 4 * (double)run->cols, 0);
}

static void forget_dense(tw_run *run) {
    tw_secant *p = &run->s->secant;
    int rule = run->method->rule;
    *p = (tw_secant){.gamma = 1,
                     .phi = rule == TW_BROYDEN ? run->options.phi : rule == TW_BFGS,
                     .rank_one = rule == TW_SR1};
    tw_clear(run, run->basis, tw_staggered(run->cols) * run->cols);
}

static void aim_dense(tw_run *run, TW_UNUSED bool afresh) {
    if (run->s->secant.pairs == 0) {
        tw_aim_along(run, 0, 1);
        return;
    }
    prepare_aim(run);
    tw_plan plan;
    tw_plan_begin(&plan, run);
    (void)tw_plan_combination(&plan, TW_DO_secant_direction, basis_of(run, run->basis, run->cols),
                              run->frame.g);
    tw_queue(&plan);
}

static void learn_dense(tw_run *run) {
    tw_basis correction = basis_of(run, run->basis, run->cols);
    tw_basis left = basis_of(run, run->pairs, 2);
    tw_basis right = basis_of(run, column_of(run, run->pairs, 2), 2);
    double *y = right.vectors; /* free until the factors are made */
    run->s->secant.pairs = 1;
    tw_push(run);
    tw_plan plan;
    tw_plan_begin(&plan, run);
    tw_plan_map(&plan, TW_DO_dense_change)->frame.out = y;
    (void)tw_plan_combination(&plan, TW_DO_dense_pair, correction, y);
    tw_plan_map(&plan, TW_DO_dense_factors)->frame.out = column_of(run, right.vectors, 1);
    for (int k = 1; k < plan.count; k++) {
        plan.sweeps[k].frame.w = left.vectors;
        plan.sweeps[k].frame.h = column_of(run, left.vectors, 1);
        plan.sweeps[k].frame.in = right.vectors;
    }
    tw_queue(&plan);
    run->backend->table->add_outer(run->backend, &correction, &left, &right);
}

const tw_direction_kind tw_dense_direction = {request_dense, aim_dense, learn_dense, forget_dense};

/* Column j of H is the correction's plus M e_j: that is beta d - theta z, for a gradient e_j. */
static talweg_code copy_column(tw_run *run, int64_t j, double *column, talweg_error *error) {
    const double one = 1;
    const tw_frame *f = &run->frame;
    tw_clear(run, f->g, run->room);
    tw_copy(run, f->g + j, TALWEG_DEVICE, &one, TALWEG_HOST, 1);
    tw_copy(run, f->d, TALWEG_DEVICE, column_of(run, run->basis, j), TALWEG_DEVICE, run->cols);
    tw_plan plan;
    tw_plan_begin(&plan, run);
    tw_plan_keep_z(&plan);
    (void)tw_plan_map(&plan, TW_DO_cg_turn);
    tw_queue(&plan);
    tw_copy(run, column, TALWEG_HOST, f->d, TALWEG_DEVICE, run->cols);
    return tw_look(run, error);
}

talweg_code tw_dense_inverse_hessian(tw_run *run, double *h, talweg_error *error) {
    int64_t n = run->cols;
    run->s->stop = TW_RUNNING;
    run->s->beta = 1;
    run->s->theta = -1;
    tw_push(run);
    for (int64_t j = 0; j < n; j++) {
        TW_TRY(copy_column(run, j, h + j * n, error));
        for (int64_t i = 0; i < j; i++) {
            h[i * n + j] = h[j * n + i] = 0.5 * (h[i * n + j] + h[j * n + i]);
        }
    }
    return TALWEG_OK;
}

/* ---- lbfgs and ldfp ---- */

static void request_limited(tw_run *run) {
    double memory = run->options.memory;
    tw_request_vector(run, &run->basis, (double)tw_staggered(run->cols) * 2 * memory);
    tw_request_vector(run, &run->frame.small, (double)tw_gram_size(run->options.memory));
    run->iteration_bytes += tw_traffic(run, 4 * memory + 8, 0);
}

static void forget_limited(tw_run *run) {
    run->s->secant = (tw_secant){
        .memory = run->options.memory, .newest = -1, .dfp = run->method->rule == TW_DFP};
}

static void aim_limited(tw_run *run, bool afresh) {
    tw_secant *p = &run->s->secant;
    if (afresh) {
        forget_limited(run);
    }
    if (p->pairs == 0) {
        tw_aim_along(run, 0, 1);
        return;
    }
    tw_basis history = basis_of(run, run->basis, 2 * (int64_t)p->pairs);
    tw_gram gram = tw_gram_of(run->frame.small, p);
    prepare_aim(run);
    run->backend->table->project(run->backend, &history, run->frame.g, gram.dots);
    tw_plan plan;
    tw_plan_begin(&plan, run);
    tw_plan_map(&plan, TW_DO_limited_coefficients)->length = 0;
    (void)tw_plan_combination(&plan, TW_DO_secant_direction, history, gram.coefficients);
    tw_queue(&plan);
}

static void learn_limited(tw_run *run) {
    tw_secant *p = &run->s->secant;
    const tw_trial *taken = &run->s->descent.taken;
    p->new_pair = taken->step * tw_dy(taken) > 0 && taken->yy > 0;
    if (!p->new_pair) {
        return;
    }
    p->newest = (p->newest + 1) % p->memory;
    p->pairs += p->pairs < p->memory;
    tw_push(run);
    tw_plan plan;
    tw_plan_begin(&plan, run);
    tw_frame *f = &tw_plan_map(&plan, TW_DO_limited_pair)->frame;
    f->w = column_of(run, run->basis, 2 * (int64_t)p->newest);
    f->h = column_of(run, f->w, 1);
    tw_queue(&plan);
}

const tw_direction_kind tw_limited_direction = {request_limited, aim_limited, learn_limited,
                                                forget_limited};
