/* Requests for vectors, and lists of sweeps. */
#include "methods/run.h"

void tw_request_vector(tw_run *run, double **place, double count) {
    run->requests[run->request_count++] = (tw_request){place, count, NULL};
}

void tw_request_columns(tw_run *run, double **const *places) {
    for (; *places; places++) {
        tw_request_vector(run, *places, (double)run->room);
    }
}

double tw_traffic(const tw_run *run, double column_passes, double row_passes) {
    return 8 * (column_passes * (double)run->cols + row_passes * (double)run->rows);
}

tw_sweep *tw_plan_map(tw_plan *plan, tw_formula formula) {
    tw_sweep *sweep = &plan->sweeps[plan->count++];
    *sweep = (tw_sweep){.formula = formula, .frame = plan->run->frame, .length = plan->run->cols};
    return sweep;
}

tw_sweep *tw_plan_product(tw_plan *plan, tw_formula formula, double *input) {
    tw_sweep *sweep = tw_plan_map(plan, formula);
    sweep->length = plan->run->rows;
    sweep->op = plan->run->a;
    sweep->input = input;
    return sweep;
}

tw_sweep *tw_plan_transposed(tw_plan *plan, tw_formula formula, double *input) {
    tw_sweep *sweep = tw_plan_product(plan, formula, input);
    sweep->length = plan->run->cols;
    sweep->transposed = true;
    return sweep;
}

tw_sweep *tw_plan_combination(tw_plan *plan, tw_formula formula, tw_basis basis, double *factors) {
    tw_sweep *sweep = tw_plan_map(plan, formula);
    sweep->basis = basis;
    sweep->input = factors;
    return sweep;
}

tw_sweep *tw_plan_precond(tw_plan *plan, tw_formula formula, double *input) {
    tw_sweep *sweep = tw_plan_map(plan, formula);
    sweep->op = plan->run->m;
    sweep->input = sweep->op ? input : NULL;
    return sweep;
}

tw_sweep *tw_plan_hessian(tw_plan *plan, tw_formula formula, double *in, double *out) {
    tw_sweep *sweep = NULL;
    if (plan->run->task == TALWEG_LSTSQ) {
        double *r = plan->run->frame.r;
        tw_plan_product(plan, TW_DO_keep_product, in)->frame.out = r;
        sweep = tw_plan_transposed(plan, formula, r);
    } else {
        sweep = tw_plan_product(plan, formula, in);
    }
    sweep->frame.in = in;
    sweep->frame.out = out;
    return sweep;
}

tw_sweep *tw_plan_weighed_hessian(tw_plan *plan, tw_formula formula, double *in, double *out) {
    if (!plan->run->m) {
        return tw_plan_hessian(plan, formula, in, out);
    }
    (void)tw_plan_hessian(plan, TW_DO_keep_hessian, in, out);
    tw_sweep *sweep = tw_plan_precond(plan, formula, out);
    sweep->frame.out = out;
    return sweep;
}

void tw_plan_keep_z(tw_plan *plan) {
    if (plan->run->m) {
        const tw_frame *frame = &plan->run->frame;
        tw_plan_precond(plan, TW_DO_keep_weighed, frame->g)->frame.out = frame->z;
    }
}

static void plan_objective(tw_plan *plan) {
#define FORMULA(formula, name, u, v) TW_DO_##formula,
    static const tw_formula formulas[] = {TW_TEST_FUNCTIONS(FORMULA)};
    tw_run *run = plan->run;
    const talweg_objective *objective = run->objective;
    if (objective->kind == TW_FUNCTION_CALLBACK) {
        tw_queue(plan);
        plan->count = 0;
        run->backend->table->evaluate(run->backend, objective->evaluate, objective->user,
                                      objective->memory, run->cols, run->frame.trial_x,
                                      run->frame.trial_g);
    } else if (objective->kind == TW_FUNCTION_LOGISTIC) {
        (void)tw_plan_product(plan, TW_DO_logistic_rows, run->frame.trial_x);
        (void)tw_plan_transposed(plan, TW_DO_logistic_gradient, run->frame.r);
    } else if (objective->kind == TW_FUNCTION_qp1) {
        (void)tw_plan_map(plan, TW_DO_qp1_norm);
        (void)tw_plan_map(plan, TW_DO_qp1);
    } else {
        tw_plan_map(plan, formulas[objective->kind])->length = run->cols / 2;
    }
}

void tw_plan_evaluation(tw_plan *plan, double *x, double *gradient) {
    tw_run *run = plan->run;
    tw_frame kept = run->frame;
    run->frame.trial_x = x;
    run->frame.trial_g = gradient;
    plan_objective(plan);
    if (run->s->gain != 1) {
        (void)tw_plan_map(plan, TW_DO_scale_gradient);
    }
    run->frame = kept;
}
