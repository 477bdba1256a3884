/* Keeping the ranks of one solver in step. */
#include "core/error.h"
#include "core/random.h"
#include "solver/solver.h"

#include <string.h>

talweg_code tw_agree(const talweg_solver *solver, talweg_code code, talweg_error *error) {
    return solver->ranks ? solver->ranks->agree(solver->ranks, code, error) : code;
}

static talweg_code require_same(const tw_ranks *ranks, double value, const char *what,
                                talweg_error *error) {
    double bounds[] = {value, -value};
    if (ranks) {
        ranks->max(ranks, bounds, 2);
    }
    if (bounds[0] != -bounds[1]) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT, "all ranks must have the same %s", what);
    }
    return TALWEG_OK;
}

talweg_code tw_require_same_options(const talweg_solver *solver, talweg_error *error) {
    const tw_run *run = &solver->run;
    const talweg_options *o = &run->options;
    bool split_precond = o->precond_matrix && o->precond_matrix->halo;
    bool auto_device = !o->device || strcmp(o->device, "auto") == 0;
    const double choices[] = {run->task,
                              run->search,
                              solver->precond,
                              split_precond,
                              auto_device,
                              run->to_rounding,
                              o->rtol,
                              o->atol,
                              (double)o->max_iterations,
                              o->damp,
                              o->c1,
                              o->c2,
                              (double)o->restart,
                              o->memory,
                              o->phi,
                              o->lambda_min,
                              o->align_abs,
                              o->align_rel,
                              o->stop_on_mean,
                              o->vectors,
                              o->monitor_x};
    uint64_t digest = 0;
    for (size_t k = 0; k < sizeof choices / sizeof *choices; k++) {
        uint64_t bits = 0;
        memcpy(&bits, &choices[k], sizeof bits);
        digest = tw_random_bits(digest, bits);
    }
    for (const char *letter = run->method->info.name; *letter; letter++) {
        digest = tw_random_bits(digest, (unsigned char)*letter);
    }
    return require_same(solver->ranks, (double)digest, "method and options", error);
}

talweg_code tw_require_same_device(const talweg_solver *solver, talweg_error *error) {
    return require_same(solver->ranks, solver->run.backend->table->survey != NULL,
                        "kind of device: all a CPU, or all a GPU", error);
}

talweg_code tw_require_same_start(const talweg_solver *solver, const double **x0,
                                  talweg_error *error) {
    static const double nothing = 0;
    if (!solver->ranks) {
        return TALWEG_OK;
    }
    bool has_unknowns = solver->run.cols > 0;
    double some[] = {has_unknowns && *x0, has_unknowns && !*x0};
    solver->ranks->max(solver->ranks, some, 2);
    if (some[0] > 0 && some[1] > 0) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT, "x0 is NULL on only some of the ranks");
    }
    if (!has_unknowns) {
        *x0 = some[0] > 0 ? &nothing : NULL;
    }
    return TALWEG_OK;
}

void tw_add_up_result(talweg_solver *solver) {
    if (solver->ranks) {
        talweg_result *result = &solver->result;
        double bytes[] = {(double)result->memory_bytes, result->bytes_per_iteration};
        solver->ranks->sum(solver->ranks, bytes, 2);
        result->memory_bytes = (int64_t)bytes[0];
        result->bytes_per_iteration = bytes[1];
    }
}
