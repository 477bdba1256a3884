/* The powers of two that bring a problem near 1, and the state that a run starts from. */
#include "core/error.h"
#include "core/memory.h"
#include "solver/solver.h"

/* A problem within 2^slack of 1 is left alone, so that H = I means what it does in the textbooks.
 */
int tw_normalising_exponent(double magnitude, int slack) {
    int exponent = magnitude > 0 && isfinite(magnitude) ? -ilogb(magnitude) : 0;
    return abs(exponent) <= slack ? 0 : exponent > DBL_MAX_EXP - 1 ? DBL_MAX_EXP - 1 : exponent;
}

static talweg_code finish_magnitude(tw_plan *plan, double *vector, int64_t length,
                                    double *magnitude, talweg_error *error) {
    tw_sweep *sweep = tw_plan_map(plan, TW_DO_magnitude);
    sweep->frame.in = vector;
    sweep->length = length;
    plan->run->s->stop = TW_RUNNING;
    tw_push(plan->run);
    tw_queue(plan);
    TW_TRY(tw_look(plan->run, error));
    *magnitude = plan->run->s->magnitude;
    return TALWEG_OK;
}

talweg_code tw_find_magnitude(tw_run *run, double *vector, int64_t length, double *magnitude,
                              talweg_error *error) {
    tw_plan plan;
    tw_plan_begin(&plan, run);
    return finish_magnitude(&plan, vector, length, magnitude, error);
}

/* A callback shows its size only by a product: the mean |entry| of one with a random vector. */
static talweg_code probe(talweg_solver *solver, tw_operator *op, int64_t rows, double *out,
                         double *size, talweg_error *error) {
    tw_run *run = &solver->run;
    double *draws = tw_allocate(run->cols, sizeof *draws, "a trial product", error);
    if (!draws) {
        return TALWEG_ERROR_MEMORY;
    }
    talweg_random_uniform(0, -1, 1, run->cols, draws);
    tw_copy(run, run->frame.x, TALWEG_DEVICE, draws, TALWEG_HOST, run->cols);
    free(draws);
    tw_plan plan;
    tw_plan_begin(&plan, run);
    tw_sweep *sweep = tw_plan_product(&plan, TW_DO_keep_product, run->frame.x);
    sweep->op = op;
    sweep->length = rows;
    sweep->frame.out = out;
    TW_TRY(finish_magnitude(&plan, out, rows, size, error));
    *size /= (double)rows;
    return TALWEG_OK;
}

talweg_code tw_choose_scales(talweg_solver *solver, double a_largest, double m_largest,
                             talweg_error *error) {
    tw_run *run = &solver->run;
    double sizes[] = {a_largest, m_largest};
    solver->exponents = (tw_exponents){0};
    tw_reset_state(solver);
    if (run->task != TALWEG_MINIMIZE && solver->matrix->kind == TW_CALLBACK) {
        TW_TRY(probe(solver, run->a, run->rows, run->frame.b, &sizes[0], error));
    }
    if (run->m && run->options.precond_matrix->kind == TW_CALLBACK) {
        TW_TRY(probe(solver, run->m, run->cols, run->frame.g, &sizes[1], error));
    }
    if (solver->ranks) {
        solver->ranks->max(solver->ranks, sizes, 2);
    }
    if (run->task != TALWEG_MINIMIZE) {
        solver->exponents.a = tw_normalising_exponent(fmax(sizes[0], run->options.damp),
                                                      run->task == TALWEG_LSTSQ ? 15 : 30);
    }
    solver->exponents.m = tw_normalising_exponent(sizes[1], 30);
    solver->weight = ldexp(1, solver->exponents.m);
    return TALWEG_OK;
}

void tw_reset_state(talweg_solver *solver) {
    tw_run *run = &solver->run;
    const talweg_options *o = &run->options;
    tw_state *s = run->s;
    double damp = ldexp(o->damp, solver->exponents.a);
    *s = (tw_state){.rule = run->method->rule,
                    .max_iterations = o->max_iterations,
                    .products = run->task == TALWEG_LSTSQ ? 2 : 1,
                    .gain = ldexp(1, solver->exponents.a),
                    .weight = solver->weight,
                    .damp = damp,
                    .shift = damp * damp,
                    .steps = {.align_rel = o->align_rel, .stop_on_mean = o->stop_on_mean},
                    .bidiagonal = {.a_norm_bound = solver->a_norm_bound}};
    if (run->objective) {
        s->shift = run->objective->l2;
        s->first = run->objective->first;
        s->size = run->objective->total;
    }
}

int tw_hessian_exponent(const talweg_solver *solver) {
    return solver->run.task == TALWEG_LSTSQ ? 2 * solver->exponents.a : solver->exponents.a;
}

int tw_gradient_exponent(const talweg_solver *solver) {
    return tw_hessian_exponent(solver) + solver->run.x_exponent;
}

int tw_value_exponent(const talweg_solver *solver) {
    return tw_gradient_exponent(solver) + solver->run.x_exponent;
}

int tw_precond_exponent(const talweg_solver *solver) {
    return solver->precond == TW_PRECOND_JACOBI ? -tw_hessian_exponent(solver)
                                                : solver->exponents.m;
}
