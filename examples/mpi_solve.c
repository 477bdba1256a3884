/* Solves -u'' = 2 on (0, 1) with u = 0 at both ends. Each rank makes only its own rows.
 *
 *   mpicc mpi_solve.c $(pkg-config --cflags --libs talweg) -lm && mpirun -np 4 ./a.out */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <talweg/mpi.h>

enum { N = 1000 };

static int64_t offsets[N + 1], columns[3 * N];
static double values[3 * N], b[N], u[N];

static void make_rows(int64_t first, int64_t rows) {
    int64_t entries = 0;
    for (int64_t i = 0; i < rows; i++) {
        for (int64_t j = first + i - 1; j <= first + i + 1; j++) {
            if (j >= 0 && j < N) {
                columns[entries] = j; /* a column of the whole matrix */
                values[entries++] = j == first + i ? 2 : -1;
            }
        }
        offsets[i + 1] = entries;
        b[i] = 2.0 / (N + 1) / (N + 1);
    }
}

/* The exact answer is t (1 - t). */
static double squared_error(int64_t first, int64_t rows) {
    double sum = 0;
    for (int64_t i = 0; i < rows; i++) {
        double t = (double)(first + i + 1) / (N + 1);
        sum += pow(u[i] - t * (1 - t), 2);
    }
    return sum;
}

int main(int argc, char **argv) {
    int provided = 0;
    int rank = 0;
    int size = 1;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    int64_t first = (int64_t)N * rank / size;
    int64_t rows = (int64_t)N * (rank + 1) / size - first;
    make_rows(first, rows);

    talweg_error error;
    talweg_ranks *ranks = NULL;
    talweg_matrix *a = NULL;
    talweg_solver *solver = NULL;
    /* A call fails on all ranks or on none, so all take the same branch. */
    bool failed = talweg_ranks_from_mpi(MPI_COMM_WORLD, &ranks, &error) ||
                  talweg_split_csr64(ranks, rows, rows, offsets, columns, values, &a, &error) ||
                  talweg_solver_create(a, NULL, &solver, &error) ||
                  talweg_solver_run(solver, b, NULL, u, &error);
    if (!failed) {
        const talweg_result *result = talweg_solver_result(solver);
        double distance = sqrt(talweg_ranks_sum(ranks, squared_error(first, rows)));
        if (rank == 0) {
            printf("%s after %lld iterations on %d ranks; the error is %.1e\n",
                   talweg_status_name(result->status), (long long)result->iterations, size,
                   distance);
        }
        failed = !(distance < 1e-6);
    } else if (rank == 0) {
        fprintf(stderr, "%s\n", error.message);
    }
    talweg_solver_destroy(solver);
    talweg_matrix_destroy(a);
    talweg_ranks_destroy(ranks);
    MPI_Finalize();
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
