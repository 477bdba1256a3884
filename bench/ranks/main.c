/* Talweg on the CPU under mpirun, with an even share of the rows of a square sparse matrix on each
 * rank. -t is the threads of a rank. As for PETSc, handing over the rows is not timed. */
#include "../drivers/harness.h"

#include <stdlib.h>
#include <talweg/mpi.h>

static talweg_error error;
static talweg_ranks *ranks;
static talweg_matrix *matrix;
static int64_t first_row;

static void require(talweg_code code) {
    if (code != TALWEG_OK) {
        bench_fail("%s", error.message);
    }
}

static void load(bench_job *job) {
    const bench_csr *a = &job->problem.a;
    if (job->problem.task != BENCH_SOLVE || !a->offsets) {
        bench_fail("this driver takes a square sparse matrix");
    }
    int64_t rank = talweg_ranks_index(ranks), size = talweg_ranks_count(ranks);
    first_row = a->rows * rank / size;
    int64_t rows = a->rows * (rank + 1) / size - first_row;
    int32_t entry = a->offsets[first_row], *offsets = bench_allocate(rows + 1, sizeof *offsets);
    for (int64_t i = 0; i <= rows; i++) {
        offsets[i] = a->offsets[first_row + i] - entry;
    }
    require(talweg_split_csr32(ranks, rows, rows, offsets, a->columns + entry, a->values + entry,
                               &matrix, &error));
    free(offsets);
}

static void run(bench_job *job, void *solver) {
    require(
        talweg_solver_run(solver, job->problem.b + first_row, NULL, job->x + first_row, &error));
    const talweg_result *result = talweg_solver_result(solver);
    job->iterations = result->iterations;
    job->evaluations = result->evaluations;
    job->bytes_per_iteration = result->bytes_per_iteration;
}

static void *create(bench_job *job, int iterations) {
    talweg_options options = talweg_default_options();
    options.method = job->method;
    options.precond = job->precond;
    options.device = "cpu";
    options.threads = job->threads;
    if (iterations) {
        options.max_iterations = iterations;
        options.rtol = options.atol = 0;
    }
    talweg_solver *solver = NULL;
    require(talweg_solver_create(matrix, &options, &solver, &error));
    if (iterations) {
        run(job, solver);
    }
    return solver;
}

static void destroy(void *solver) {
    talweg_solver_destroy(solver);
}

static double shared_clock(void) {
    double now = bench_clock();
    MPI_Allreduce(MPI_IN_PLACE, &now, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return now;
}

/* Each rank's x is zero outside its share. */
static void gather(bench_job *job) {
    MPI_Allreduce(MPI_IN_PLACE, job->x, job->problem.a.cols, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

int main(int argc, char **argv) {
    int provided = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    require(talweg_ranks_from_mpi(MPI_COMM_WORLD, &ranks, &error));
    if (talweg_ranks_index(ranks) > 0 && !freopen("/dev/null", "w", stdout)) {
        bench_fail("cannot silence rank %d", talweg_ranks_index(ranks));
    }
    bench_main(argc, argv, &(bench_driver){load, create, run, destroy, shared_clock, gather});
    talweg_matrix_destroy(matrix);
    talweg_ranks_destroy(ranks);
    return MPI_Finalize();
}
