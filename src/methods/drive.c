/* The loop around every method: only a gradient recomputed from x may end a run as converged. */
#include "backend/formulas/common.h"
#include "core/clock.h"
#include "core/error.h"
#include "methods/families.h"

void tw_observe(tw_run *run) {
    tw_state *s = run->s;
    for (; run->observed < s->iteration; run->observed++) {
        if (run->observe && run->observe(run, &s->history[run->observed % TW_HISTORY_ROWS],
                                         run->observer_context)) {
            run->halt = TW_STOP_INTERRUPTED;
        }
    }
    if (run->halt == TW_RUNNING && run->deadline > 0 && tw_seconds() >= run->deadline) {
        run->halt = TW_STOP_TIME_LIMIT;
    }
    const tw_ranks *ranks = run->backend->ranks;
    if (ranks) {
        double halt = run->halt;
        ranks->max(ranks, &halt, 1);
        run->halt = (tw_stop)halt;
    }
    if (run->halt != TW_RUNNING && s->stop == TW_RUNNING) {
        s->stop = (int32_t)run->halt;
        s->iteration--;
    }
}

talweg_code tw_repeat(const tw_plan *plan, talweg_error *error) {
    tw_run *run = plan->run;
    tw_push(run);
    while (run->s->stop == TW_RUNNING) {
        run->backend->table->run(run->backend, plan->sweeps, plan->count, run->backend->batch);
        TW_TRY(tw_look(run, error));
        tw_observe(run);
    }
    return TALWEG_OK;
}

static void multiply_vector(tw_run *run, double *vector, int64_t length, double first,
                            double second) {
    run->s->stop = TW_RUNNING;
    run->s->factors[0] = first;
    run->s->factors[1] = second;
    tw_push(run);
    tw_plan plan;
    tw_plan_begin(&plan, run);
    tw_sweep *sweep = tw_plan_map(&plan, TW_DO_rescale);
    sweep->frame.out = vector;
    sweep->length = length;
    tw_queue(&plan);
}

void tw_scale_vector(tw_run *run, double *vector, int64_t length, int exponent) {
    if (exponent != 0) {
        multiply_vector(run, vector, length, ldexp(1, exponent / 2),
                        ldexp(1, exponent - exponent / 2));
    }
}

talweg_code tw_refresh(tw_run *run, talweg_error *error) {
    const tw_frame *f = &run->frame;
    /* Judge the x that the caller will get, which may overflow or underflow in the caller's units.
     */
    tw_scale_vector(run, f->x, run->cols, -run->x_exponent);
    tw_scale_vector(run, f->x, run->cols, run->x_exponent);

    run->s->stop = TW_RUNNING;
    run->s->evaluations += run->s->products;
    tw_push(run);
    tw_plan plan;
    tw_plan_begin(&plan, run);
    if (run->task == TALWEG_SOLVE) {
        (void)tw_plan_product(&plan, TW_DO_solve_gradient, f->x);
    } else if (run->task == TALWEG_LSTSQ) {
        (void)tw_plan_product(&plan, TW_DO_lstsq_residual, f->x);
        (void)tw_plan_transposed(&plan, TW_DO_lstsq_gradient, f->r);
    } else {
        tw_plan_evaluation(&plan, f->x, f->g);
    }
    (void)tw_plan_precond(&plan, TW_DO_gradient_norms, f->g);
    tw_queue(&plan);
    TW_TRY(tw_look(run, error));
    if (run->task == TALWEG_MINIMIZE) {
        run->s->value = run->s->gain * run->s->descent.evaluated;
    }
    return TALWEG_OK;
}

/* With `enough`, by the tolerance alone, though the run may have been aiming at rounding level. */
static bool passes(const tw_run *run, bool enough) {
    if (run->family == &tw_bidiagonal_family) {
        return tw_bidiagonal_passes(run, enough);
    }
    return sqrt(run->s->gg) <= run->tolerance;
}

/* The stop that holds at the refreshed x before any step, if one does. */
static tw_stop stop_at_start(tw_run *run) {
    tw_state *s = run->s;
    if (!tw_finite(s->value) || !tw_finite(s->gg)) {
        return TW_STOP_NON_FINITE;
    }
    if (passes(run, false)) {
        return TW_STOP_SMALL;
    }
    if (run->halt != TW_RUNNING) {
        return run->halt;
    }
    return s->gz <= 0                          ? TW_STOP_INDEFINITE_PRECOND
           : s->iteration >= s->max_iterations ? TW_STOP_MAX_ITERATIONS
                                               : TW_RUNNING;
}

/* Times that the true gradient has failed to follow the carried one down. */
typedef struct setbacks {
    int count, fruitless;
    double best_norm;
} setbacks;

static bool has_stalled(setbacks *so_far, double true_norm) {
    const int patience = 3;
    so_far->count++;
    so_far->fruitless = true_norm < 0.9 * so_far->best_norm ? 0 : so_far->fruitless + 1;
    so_far->best_norm = fmin(so_far->best_norm, true_norm);
    return so_far->fruitless >= patience;
}

/* A restart fits x to the rounding errors of the recomputed gradient, which may then pass though
 * the exact one would not. Moving x in its last bits draws those errors anew. */
static talweg_code refresh_after(tw_run *run, const setbacks *so_far, talweg_error *error) {
    TW_TRY(tw_refresh(run, error));
    if (so_far->count == 0 || run->to_rounding || run->s->gg == 0 || !passes(run, true)) {
        return TALWEG_OK;
    }
    multiply_vector(run, run->frame.x, run->cols, 1 + DBL_EPSILON, 1);
    return tw_refresh(run, error);
}

talweg_code tw_drive(tw_run *run, tw_stop *outcome, talweg_error *error) {
    tw_state *s = run->s;
    setbacks so_far = {.best_norm = INFINITY};
    const double tolerance = run->tolerance;
    tw_stop stop = stop_at_start(run);
    while (stop == TW_RUNNING) {
        /* After a setback, leave room for the drift, and for the rounding of the test itself. A
         * carried gradient that has fallen by more than the precision says nothing more, whatever
         * the tolerance. */
        s->target = so_far.count > 0 ? 0.5 * tolerance : tolerance;
        run->tolerance = so_far.count > 0 ? 0.75 * tolerance : tolerance;
        if (run->task != TALWEG_MINIMIZE) {
            s->target = fmax(s->target, DBL_EPSILON * DBL_EPSILON * sqrt(s->gg));
        }
        s->step = 0;
        s->refresh_at = INT64_MAX;
        TW_TRY(run->family->iterate(run, error));
        tw_stop reason = (tw_stop)s->stop;
        double carried_norm = sqrt(s->gg);
        if (run->task != TALWEG_MINIMIZE) {
            TW_TRY(refresh_after(run, &so_far, error));
        }
        stop = stop_at_start(run);
        bool goes_on = reason == TW_STOP_SMALL || reason == TW_STOP_REFRESH;
        if (stop != TW_STOP_SMALL && !goes_on) {
            stop = reason;
        } else if (stop == TW_RUNNING &&
                   (reason == TW_STOP_SMALL || carried_norm < 0.5 * sqrt(s->gg))) {
            bool refined = run->to_rounding && so_far.count > 0 && passes(run, true);
            stop = has_stalled(&so_far, sqrt(s->gg)) || refined ? TW_STOP_MOTIONLESS : TW_RUNNING;
        }
    }
    bool ended_itself = stop == TW_STOP_MOTIONLESS || stop == TW_STOP_MAX_ITERATIONS;
    *outcome = ended_itself && passes(run, true) ? TW_STOP_SMALL : stop;
    return TALWEG_OK;
}
