/* What the drivers that run under mpirun share. */
#ifndef BENCH_ON_RANKS_H
#define BENCH_ON_RANKS_H

#include "harness.h"

#include <mpi.h>
#include <stdio.h>

/* The offsets of `rows` rows from `first`, counted from their first entry. Release with free(). */
static inline int32_t *bench_own_offsets(const bench_csr *a, int64_t first, int64_t rows) {
    int32_t *offsets = bench_allocate(rows + 1, sizeof *offsets);
    for (int64_t i = 0; i <= rows; i++) {
        offsets[i] = a->offsets[first + i] - a->offsets[first];
    }
    return offsets;
}

static inline double bench_shared_clock(void) {
    double now = bench_clock();
    MPI_Allreduce(MPI_IN_PLACE, &now, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return now;
}

/* Each rank's x is zero outside its share. */
static inline void bench_gather(bench_job *job) {
    MPI_Allreduce(MPI_IN_PLACE, job->x, job->problem.a.cols, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

/* bench_main once MPI has started. Rank 0 prints. */
static inline void bench_main_on_ranks(int argc, char **argv, bench_driver driver) {
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    if (rank > 0 && !freopen("/dev/null", "w", stdout)) {
        bench_fail("cannot silence rank %d", rank);
    }
    driver.clock = bench_shared_clock;
    driver.gather = bench_gather;
    bench_main(argc, argv, &driver);
}

#endif
