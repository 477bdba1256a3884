/* Talweg in a program that uses MPI. See talweg/ranks.h for what to do with the ranks. */
#ifndef TALWEG_MPI_H
#define TALWEG_MPI_H

#include <mpi.h>
#include <talweg/ranks.h>

/* Collective. Talweg works on a duplicate of the communicator, so its messages meet none of yours.
 * Start MPI with MPI_THREAD_FUNNELED or more, and destroy the ranks before MPI_Finalize. */
static inline talweg_code talweg_ranks_from_mpi(MPI_Comm communicator, talweg_ranks **ranks,
                                                talweg_error *error) {
    int started = 0;
    MPI_Initialized(&started);
    return talweg_ranks_from_handle(started ? (int)MPI_Comm_c2f(communicator) : 0, ranks, error);
}

#endif
