/* From a problem to operators and vectors on a device. */
#include "core/arithmetic.h"
#include "core/error.h"
#include "core/memory.h"
#include "solver/solver.h"

#include <string.h>

/* Entries of the matrix and vectors from which `auto` looks for a GPU. A guess: below it, an
 * iteration on the CPU should take no longer than a few kernel launches. */
static const double WORK_FOR_GPU = 1e6;

static bool on_device(const talweg_matrix *matrix) {
    return matrix && matrix->memory == TALWEG_DEVICE;
}

static bool calls_host(const talweg_matrix *matrix) {
    return matrix && matrix->kind == TW_CALLBACK && matrix->memory == TALWEG_HOST;
}

static bool needs_gpu(const talweg_solver *solver) {
    const tw_run *run = &solver->run;
    return run->options.vectors == TALWEG_DEVICE || on_device(solver->matrix) ||
           on_device(run->options.precond_matrix) ||
           (run->objective && run->objective->memory == TALWEG_DEVICE);
}

/* A host callback would send every vector over the bus. */
static bool suits_gpu(const talweg_solver *solver) {
    const tw_run *run = &solver->run;
    if (calls_host(solver->matrix) || calls_host(run->options.precond_matrix) ||
        (run->objective && run->objective->kind == TW_FUNCTION_CALLBACK)) {
        return false;
    }
    double entries = solver->matrix ? (double)solver->matrix->nonzeros : 0;
    double n = (double)run->cols;
    return entries + 4 * n + (run->method->direction == &tw_dense_direction ? n * n : 0) >=
           WORK_FOR_GPU;
}

static void request_vectors(talweg_solver *solver) {
    tw_run *run = &solver->run;
    tw_frame *f = &run->frame;
    const talweg_matrix *operators[] = {solver->matrix, run->options.precond_matrix};
    run->room = tw_padded(run->cols);
    for (int k = 0; k < 2; k++) {
        if (operators[k] && operators[k]->halo) {
            run->room = tw_max(run->room, tw_padded(run->cols) + operators[k]->halo->ghosts);
        }
    }
    run->identity = solver->precond == TW_PRECOND_NONE;
    run->iteration_bytes = run->evaluation_bytes = 0;
    *f = (tw_frame){.state = run->backend->state, .general = solver->precond == TW_PRECOND_GIVEN};
    TW_REQUEST(run, &f->x, &f->g);
    if (solver->matrix) {
        tw_request_vector(run, &f->b, (double)tw_padded(run->rows));
    }
    if (solver->matrix && run->task != TALWEG_SOLVE) {
        tw_request_vector(run, &f->r, (double)tw_padded(run->rows));
    }
    run->family->request(run);
}

static talweg_code require_room(const talweg_solver *solver, talweg_error *error) {
    const tw_run *run = &solver->run;
    double bytes = solver->matrix ? 8 * (double)run->room : 0; /* the diagonal */
    for (int k = 0; k < run->request_count; k++) {
        bytes += 8 * run->requests[k].count;
    }
    const double worth_asking = 32 << 20;
    int64_t available =
        bytes < worth_asking ? INT64_MAX : run->backend->table->available_bytes(run->backend);
    if (bytes <= (double)available) {
        return TALWEG_OK;
    }
    bool dense = run->method->direction == &tw_dense_direction;
    return TW_FAIL(error, TALWEG_ERROR_MEMORY,
                   "not enough memory on %s for %s with %" PRId64
                   " unknowns: %.0f bytes needed, %" PRId64 " available%s",
                   run->backend->name, run->method->info.name, run->cols, bytes, available,
                   dense ? "; it holds a dense H, which lbfgs and ldfp do not" : "");
}

/* Checks a matrix, finds its greatest |entry|, and makes its operator. */
static talweg_code make_operator(tw_backend *backend, const talweg_matrix *matrix, const char *name,
                                 bool symmetric, double *largest, tw_operator **op,
                                 talweg_error *error) {
    *largest = matrix->largest;
    if (matrix->kind == TW_CALLBACK) {
        if (!symmetric && !matrix->multiply_transposed) {
            return TW_FAIL(error, TALWEG_ERROR_ARGUMENT,
                           "this problem needs products with A' too, and the callback matrix has "
                           "no multiply_transposed");
        }
    } else if (on_device(matrix)) {
        TW_TRY(backend->table->survey(backend, matrix, symmetric, name, largest, error));
    } else if (symmetric) {
        TW_TRY(tw_matrix_require_symmetric(matrix, name, error));
    }
    return backend->table->create_operator(backend, matrix, !symmetric, op, error);
}

static talweg_code allocate_vectors(tw_run *run, talweg_error *error) {
    for (int k = 0; k < run->request_count; k++) {
        tw_request *request = &run->requests[k];
        TW_TRY(run->backend->table->allocate(run->backend, (int64_t)request->count,
                                             &request->vector, error));
        *request->place = request->vector;
    }
    if (!run->frame.z) {
        run->frame.z = run->frame.g; /* Mg is then g, or is made from it as needed */
    }
    return TALWEG_OK;
}

static talweg_code open_device(talweg_solver *solver, const char *device, talweg_error *error) {
    tw_run *run = &solver->run;
    TW_TRY(tw_open_backend(device, run->options.threads, solver->ranks, &run->backend, error));
    if (needs_gpu(solver) && !run->backend->table->survey) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT,
                       "the device is %s, but the problem has data or a callback in GPU memory",
                       device);
    }
    const int batch_of_ranks = 8; /* the same on every rank, whatever its device */
    run->backend->batch = run->options.monitor_x ? 1
                          : solver->ranks        ? batch_of_ranks
                                                 : run->backend->batch;
    run->s = run->backend->mirror;
    request_vectors(solver);
    return require_room(solver, error);
}

static talweg_code set_up_on(talweg_solver *solver, const char *device, talweg_error *error) {
    tw_run *run = &solver->run;
    const talweg_matrix *m = run->options.precond_matrix;
    double a_largest = 0;
    double m_largest = 0;
    TW_TRY(tw_agree(solver, open_device(solver, device, error), error));
    TW_TRY(tw_require_same_device(solver, error));
    if (solver->matrix) {
        TW_TRY(tw_agree(solver,
                        make_operator(run->backend, solver->matrix, "A", run->task == TALWEG_SOLVE,
                                      &a_largest, &run->a, error),
                        error));
    }
    if (m) {
        TW_TRY(tw_agree(
            solver,
            make_operator(run->backend, m, "the preconditioner", true, &m_largest, &run->m, error),
            error));
    }
    TW_TRY(tw_agree(solver, allocate_vectors(run, error), error));
    solver->a_norm_bound = INFINITY;
    TW_TRY(tw_choose_scales(solver, a_largest, m_largest, error));
    if (run->task != TALWEG_MINIMIZE && solver->matrix->kind != TW_CALLBACK) {
        return tw_study_diagonal(solver, error);
    }
    return TALWEG_OK;
}

static bool has_gpu(void) {
    int count = 0;
    return talweg_cuda_device_count(&count, NULL) == TALWEG_OK && count > 0;
}

talweg_code tw_set_up(talweg_solver *solver, talweg_error *error) {
    const char *device = solver->run.options.device;
    if (device && strcmp(device, "auto") != 0) {
        return set_up_on(solver, device, error);
    }
    if (needs_gpu(solver)) {
        return set_up_on(solver, "cuda", error);
    }
    double declined = !suits_gpu(solver) || !has_gpu();
    if (solver->ranks) {
        solver->ranks->max(solver->ranks, &declined, 1);
    }
    if (declined == 0) {
        talweg_error failure;
        talweg_code code = set_up_on(solver, "cuda", &failure);
        if (code != TALWEG_ERROR_MEMORY && code != TALWEG_ERROR_DEVICE) {
            return code == TALWEG_OK ? code : TW_FAIL(error, code, "%s", failure.message);
        }
        (void)snprintf(solver->notice, sizeof solver->notice, "running on the CPU: %s",
                       failure.message);
        tw_tear_down(solver);
    }
    return set_up_on(solver, "cpu", error);
}

void tw_tear_down(talweg_solver *solver) {
    tw_run *run = &solver->run;
    tw_backend *backend = run->backend;
    if (!backend) {
        return;
    }
    for (int k = 0; k < run->request_count && run->requests[k].vector; k++) {
        backend->table->release(backend, run->requests[k].vector);
    }
    if (run->frame.weights) {
        backend->table->release(backend, run->frame.weights);
    }
    tw_operator *operators[] = {run->a, run->m};
    for (int k = 0; k < 2; k++) {
        if (operators[k]) {
            backend->table->destroy_operator(backend, operators[k]);
        }
    }
    backend->table->close(backend);
    run->backend = NULL;
    run->a = run->m = NULL;
    run->frame = (tw_frame){0};
    run->request_count = 0;
}
