/* The iteration of every method that searches along a line: aim, try steps, take one.
 *
 * The host looks once for each trial point. A trial reads x, d and g, writes the new x and
 * gradient, and reads those again for its dots. Taking it only swaps pointers. */
#include "backend/formulas/descent.h"
#include "core/error.h"
#include "methods/families.h"
#include "methods/line_search.h"

enum { NONMONOTONE_MEMORY = 10, LEAST_PATIENCE = 1000 };

typedef struct descent {
    tw_run *run;
    double recent_values[NONMONOTONE_MEMORY];
    double best_value, best_gg;
    int64_t improved_at;
} descent;

static void request(tw_run *run) {
    tw_frame *f = &run->frame;
    TW_REQUEST(run, &f->d, &f->trial_x, &f->trial_g);
    if (f->general) {
        TW_REQUEST(run, &f->z, &f->trial_z);
    }
    if (run->task == TALWEG_MINIMIZE) {
        run->evaluation_bytes = tw_traffic(run, 8, run->a ? 2 : 0);
    } else {
        TW_REQUEST(run, &f->q);
        run->iteration_bytes = tw_traffic(run, 8, run->task == TALWEG_LSTSQ);
    }
    run->method->direction->request(run);
}

void tw_aim_along(tw_run *run, double beta, double theta) {
    run->s->beta = beta;
    run->s->theta = theta;
    tw_push(run);
    tw_plan plan;
    tw_plan_begin(&plan, run);
    (void)tw_plan_map(&plan, TW_DO_direction);
    tw_queue(&plan);
}

/* Evaluates the state's step. */
static talweg_code try_step(tw_run *run, bool new_direction, talweg_error *error) {
    const tw_frame *f = &run->frame;
    tw_plan plan;
    tw_plan_begin(&plan, run);
    if (new_direction && run->task != TALWEG_MINIMIZE) {
        (void)tw_plan_hessian(&plan, TW_DO_line_curvature, f->d, f->q);
    }
    (void)tw_plan_map(&plan, TW_DO_trial_point);
    if (run->task == TALWEG_MINIMIZE) {
        tw_plan_evaluation(&plan, f->trial_x, f->trial_g);
    }
    (void)tw_plan_precond(&plan, TW_DO_trial_measure, f->trial_g);
    tw_queue(&plan);
    return tw_look(run, error);
}

/* Leaves an acceptable trial in the state, or stops it. */
static talweg_code search_line(const descent *state, talweg_error *error) {
    tw_run *run = state->run;
    tw_state *s = run->s;
    TW_TRY(try_step(run, true, error));
    tw_line_search search = {.kind = run->search,
                             .c1 = run->options.c1,
                             .c2 = run->options.c2,
                             .needs_accuracy = run->method->needs_accuracy,
                             .start = {0, s->value, s->slope},
                             .recent_value = s->value};
    for (int k = 0; k < NONMONOTONE_MEMORY; k++) {
        search.recent_value = fmax(search.recent_value, state->recent_values[k]);
    }
    while (s->stop == TW_RUNNING) {
        const tw_trial *t = &s->descent.trial;
        tw_point point = {t->step, t->value, tw_finite(t->gg) ? t->slope : NAN};
        tw_verdict verdict = tw_judge_trial(&search, point, &s->step);
        if (verdict == TW_ACCEPT) {
            break;
        }
        if (run->search == TW_EXACT) {
            s->stop = TW_STOP_NON_FINITE;
        } else if (verdict == TW_GIVE_UP) {
            s->stop = TW_STOP_LINE_SEARCH;
            run->failure = search.failure;
        } else {
            tw_push(run);
            TW_TRY(try_step(run, false, error));
        }
    }
    return TALWEG_OK;
}

/* A direction that is uphill, or along which no step will do, gets a second try from -z. */
static talweg_code find_step(const descent *state, bool afresh, talweg_error *error) {
    tw_run *run = state->run;
    tw_state *s = run->s;
    const tw_direction_kind *direction = run->method->direction;
    s->descent.guess = afresh ? TW_GUESS_LENGTH : TW_GUESS_SLOPE;
    direction->aim(run, afresh);
    TW_TRY(search_line(state, error));
    bool failed = s->stop == TW_STOP_UPHILL || s->stop == TW_STOP_LINE_SEARCH;
    if (failed && s->iteration > 0) {
        s->descent.guess = s->stop == TW_STOP_UPHILL && !afresh ? TW_GUESS_SLOPE : TW_GUESS_LENGTH;
        s->descent.metric_dd = 0;
        s->stop = TW_RUNNING;
        tw_clear(run, run->frame.d, run->room); /* it may hold NaN */
        if (direction->forget) {
            direction->forget(run);
        }
        direction->aim(run, true);
        TW_TRY(search_line(state, error));
    }
    s->stop = s->stop == TW_STOP_UPHILL ? TW_STOP_NON_FINITE : s->stop;
    return TALWEG_OK;
}

static void swap(double **a, double **b) {
    double *kept = *a;
    *a = *b;
    *b = kept;
}

static void take_step(descent *state) {
    tw_run *run = state->run;
    tw_state *s = run->s;
    tw_frame *f = &run->frame;
    state->recent_values[s->iteration % NONMONOTONE_MEMORY] = s->descent.trial.value;
    s->descent.taken = s->descent.trial;
    s->value = s->descent.taken.value;
    s->gg = s->descent.taken.gg;
    s->gz = s->descent.taken.gz;
    swap(&f->x, &f->trial_x);
    swap(&f->g, &f->trial_g);
    if (f->general) {
        swap(&f->z, &f->trial_z);
    } else {
        f->z = f->g;
    }
    if (run->method->direction->learn) {
        run->method->direction->learn(run);
    }
}

/* Near the rounding level, the approximate conditions accept steps for ever. */
static bool wanders(descent *state) {
    const tw_state *s = state->run->s;
    if (s->value < state->best_value || s->gg < state->best_gg) {
        state->improved_at = s->iteration;
    }
    state->best_value = fmin(state->best_value, s->value);
    state->best_gg = fmin(state->best_gg, s->gg);
    return s->iteration - state->improved_at > LEAST_PATIENCE + state->improved_at;
}

static talweg_code iterate(tw_run *run, talweg_error *error) {
    tw_state *s = run->s;
    descent state = {.run = run, .best_value = INFINITY, .best_gg = INFINITY};
    for (int k = 0; k < NONMONOTONE_MEMORY; k++) {
        state.recent_values[k] = s->value;
    }
    s->descent.quadratic = run->task != TALWEG_MINIMIZE;
    s->descent.exact = run->search == TW_EXACT;
    s->descent.conjugate = run->method->direction == &tw_conjugate_direction;
    if (s->iteration == 0 && run->method->direction->forget) {
        run->method->direction->forget(run);
    }
    for (bool afresh = true; tw_arrive(s, s->gg, s->gz); afresh = false) {
        if (wanders(&state)) {
            s->stop = TW_STOP_MOTIONLESS;
            break;
        }
        TW_TRY(find_step(&state, afresh, error));
        if (s->stop == TW_RUNNING) {
            tw_leave(s, s->descent.trial.step, s->descent.conjugate ? s->beta : NAN);
            tw_observe(run);
        }
        if (s->stop != TW_RUNNING) {
            break;
        }
        take_step(&state);
    }
    return TALWEG_OK;
}

const tw_family tw_descent_family = {request, iterate};
