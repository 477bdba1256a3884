/* Talweg on the CPU under mpirun, with an even share of the rows of a square sparse matrix on each
 * rank. -t is the threads of a rank. As for PETSc, handing over the rows is not timed. */
#include "../drivers/on_ranks.h"
#include "../drivers/on_talweg.h"

#include <stdlib.h>
#include <talweg/mpi.h>

static talweg_ranks *ranks;
static talweg_matrix *matrix;
static int64_t first_row;

static void load(bench_job *job) {
    const bench_csr *a = &job->problem.a;
    if (job->problem.task != BENCH_SOLVE || !a->offsets) {
        bench_fail("this driver takes a square sparse matrix");
    }
    int64_t rank = talweg_ranks_index(ranks), size = talweg_ranks_count(ranks);
    first_row = a->rows * rank / size;
    int64_t rows = a->rows * (rank + 1) / size - first_row;
    int32_t entry = a->offsets[first_row], *offsets = bench_own_offsets(a, first_row, rows);
    require(talweg_split_csr32(ranks, rows, rows, offsets, a->columns + entry, a->values + entry,
                               &matrix, &bench_error));
    free(offsets);
}

static void run(bench_job *job, void *solver) {
    require(talweg_solver_run(solver, job->problem.b + first_row, NULL, job->x + first_row,
                              &bench_error));
    bench_record(job, solver);
}

static void *create(bench_job *job, int iterations) {
    talweg_options options = bench_options(job, "cpu", iterations);
    talweg_solver *solver = NULL;
    require(talweg_solver_create(matrix, &options, &solver, &bench_error));
    if (iterations) {
        run(job, solver);
    }
    return solver;
}

static void destroy(void *solver) {
    talweg_solver_destroy(solver);
}

int main(int argc, char **argv) {
    int provided = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    require(talweg_ranks_from_mpi(MPI_COMM_WORLD, &ranks, &bench_error));
    bench_main_on_ranks(
        argc, argv, (bench_driver){.load = load, .create = create, .run = run, .destroy = destroy});
    talweg_matrix_destroy(matrix);
    talweg_ranks_destroy(ranks);
    return MPI_Finalize();
}
