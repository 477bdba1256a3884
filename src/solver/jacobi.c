/* The Hessian's diagonal: Jacobi's weights, a first test of definiteness, and a norm of A. */
#include "core/error.h"
#include "core/memory.h"
#include "ranks/part.h"
#include "solver/solver.h"

/* The one value that all ranks' entries have; 0 if they differ. */
static double common_value(const tw_ranks *ranks, const double *values, int64_t count) {
    int64_t equal = 0;
    while (equal < count && values[equal] == values[0]) {
        equal++;
    }
    double value = equal > 0 && equal == count ? values[0] : 0;
    double bounds[] = {count > 0 ? value : -INFINITY, count > 0 ? -value : -INFINITY};
    if (ranks) {
        ranks->max(ranks, bounds, 2);
    }
    return bounds[0] == -bounds[1] ? bounds[0] : 0;
}

/* Sets *uniform to the diagonal's one value, if it has only one. */
static talweg_code upload_diagonal(talweg_solver *solver, double *uniform, talweg_error *error) {
    tw_run *run = &solver->run;
    const talweg_matrix *a = solver->matrix;
    double *diagonal = tw_allocate_zeroed(run->room + (a->halo ? a->halo->send_count : 0),
                                          sizeof *diagonal, "the diagonal", error);
    talweg_code code = tw_agree(solver, diagonal ? TALWEG_OK : TALWEG_ERROR_MEMORY, error);
    if (code != TALWEG_OK || !diagonal) {
        free(diagonal);
        return code;
    }
    if (run->task == TALWEG_SOLVE) {
        tw_matrix_diagonal(a, run->s->gain, diagonal);
    } else {
        tw_matrix_column_squares(a, run->s->gain, diagonal);
        if (a->halo) {
            tw_return_ghosts(a, diagonal, diagonal + run->room);
        }
    }
    *uniform = common_value(solver->ranks, diagonal, run->cols);
    tw_copy(run, run->frame.weights, TALWEG_DEVICE, diagonal, TALWEG_HOST, run->cols);
    free(diagonal);
    return TALWEG_OK;
}

talweg_code tw_study_diagonal(talweg_solver *solver, talweg_error *error) {
    tw_run *run = &solver->run;
    tw_backend *backend = run->backend;
    tw_frame *f = &run->frame;
    double uniform = 0;
    tw_reset_state(solver);
    TW_TRY(
        tw_agree(solver, backend->table->allocate(backend, run->room, &f->weights, error), error));
    if (solver->matrix->memory == TALWEG_DEVICE) {
        backend->table->diagonal(backend, run->a, run->s->gain, f->weights);
    } else {
        TW_TRY(upload_diagonal(solver, &uniform, error));
    }
    tw_plan plan;
    tw_plan_begin(&plan, run);
    (void)tw_plan_map(&plan, TW_DO_invert_weights);
    tw_push(run);
    tw_queue(&plan);
    TW_TRY(tw_look(run, error));

    bool jacobi = solver->precond == TW_PRECOND_JACOBI;
    solver->bad_diagonal = run->task == TALWEG_SOLVE ? (int64_t)run->s->factors[0] : 0;
    if (solver->precond != TW_PRECOND_GIVEN) {
        solver->a_norm_bound = sqrt(jacobi ? (double)solver->unknowns : run->s->magnitude);
    }
    if (jacobi && uniform >= DBL_MIN) {
        solver->weight = 1 / (uniform + run->s->shift); /* one number saves a vector's traffic */
    }
    if (!jacobi || uniform >= DBL_MIN) {
        backend->table->release(backend, f->weights);
        f->weights = NULL;
    }
    return TALWEG_OK;
}
