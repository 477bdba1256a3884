/* The Hessian's diagonal: Jacobi's weights, a first test of definiteness, and a norm of A. */
#include "core/error.h"
#include "core/memory.h"
#include "solver/solver.h"

/* Other ranks hold more of this rank's columns. */
static void add_ghost_columns(const tw_run *run, const tw_halo *halo, double *squares) {
    double *returned = squares + run->room;
    halo->exchange_back(halo, squares + tw_padded(run->cols), returned);
    for (int64_t k = 0; k < halo->send_count; k++) {
        squares[halo->send_index[k]] += returned[k];
    }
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
            add_ghost_columns(run, a->halo, diagonal);
        }
    }
    int64_t equal = 0;
    while (equal < run->cols && diagonal[equal] == diagonal[0]) {
        equal++;
    }
    *uniform = equal > 0 && equal == run->cols ? diagonal[0] : 0;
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
