/* The seam between the methods and a device.
 *
 * Calls that return nothing only queue work. The first of them to fail leaves its error in the
 * backend, the later ones do nothing, and `look` reports it. */
#ifndef TW_BACKEND_SEAM_H
#define TW_BACKEND_SEAM_H

#include "backend/formula_list.h"
#include "backend/frame.h"
#include "backend/packed.h"
#include "backend/ranks.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct tw_backend tw_backend;

/* A matrix in backend memory. Each backend's own type begins with this. */
typedef struct tw_operator {
    int64_t product_bytes; /* of the matrix, read by one product */
    bool one_pass;         /* a product and then the transposed one read the matrix once */
} tw_operator;

/* `count` vectors of `length` entries, `stride` apart, in backend memory. */
typedef struct tw_basis {
    double *vectors;
    int64_t length, stride, count;
} tw_basis;

/* Unless the state has stopped: runs the formula's element for each index below `length`, handing
 * it that entry of the product; adds up its sums in a fixed order, over all ranks; runs its rule.
 * The product is of `input` with the operator, or else with the basis, or there is none. */
typedef struct tw_sweep {
    tw_formula formula;
    tw_frame frame;
    int64_t length;
    tw_operator *op;
    bool transposed;
    tw_basis basis;
    double *input; /* no element writes it; an operator with a halo fills in its ghosts */
} tw_sweep;

typedef struct tw_backend_table {
    /* Zeroed memory. */
    talweg_code (*allocate)(tw_backend *backend, int64_t count, double **vector,
                            talweg_error *error);
    void (*release)(tw_backend *backend, double *vector);
    int64_t (*available_bytes)(tw_backend *backend);
    void (*clear)(tw_backend *backend, double *vector, int64_t count);

    /* TALWEG_DEVICE is backend memory, or the caller's on the same device. A host source may be
     * reused at once; a host destination is filled after the next look. */
    void (*copy)(tw_backend *backend, double *to, talweg_memory to_memory, const double *from,
                 talweg_memory from_memory, int64_t count);

    /* `both_ways` asks for transposed products too. */
    talweg_code (*create_operator)(tw_backend *backend, const talweg_matrix *matrix, bool both_ways,
                                   tw_operator **op, talweg_error *error);
    void (*destroy_operator)(tw_backend *backend, tw_operator *op);

    /* For sparse arrays in device memory, which the host cannot read; NULL on the CPU. `survey`
     * checks them as the host would, and finds the greatest |entry|. `diagonal` is
     * tw_matrix_diagonal, or for an operator made both ways tw_matrix_column_squares. */
    talweg_code (*survey)(tw_backend *backend, const talweg_matrix *matrix, bool symmetric,
                          const char *name, double *largest, talweg_error *error);
    void (*diagonal)(tw_backend *backend, tw_operator *op, double gain, double *diagonal);

    /* Runs the sweeps in order, `repeats` times over. A backend may fuse neighbours. */
    void (*run)(tw_backend *backend, const tw_sweep *sweeps, int count, int repeats);

    /* dots[j] = vector j of the basis . v, over all ranks. */
    void (*project)(tw_backend *backend, const tw_basis *basis, const double *v, double *dots);

    /* Adds left right' to the square matrix whose columns are the basis; both have two vectors. */
    void (*add_outer)(tw_backend *backend, const tw_basis *matrix, const tw_basis *left,
                      const tw_basis *right);

    /* Calls the caller's objective; its value goes to the state's descent.evaluated. */
    void (*evaluate)(tw_backend *backend, talweg_objective_fn objective, void *user,
                     talweg_memory memory, int64_t n, const double *x, double *gradient);

    /* `push` sends the mirror as it is now. `look` waits for all work, and refreshes the mirror. */
    void (*push)(tw_backend *backend);
    talweg_code (*look)(tw_backend *backend, talweg_error *error);

    void (*close)(tw_backend *backend);
} tw_backend_table;

/* Each backend's own type begins with this. */
struct tw_backend {
    const tw_backend_table *table;
    tw_state *state;       /* in backend memory, for frames */
    tw_state *mirror;      /* in host memory; on the CPU, the state itself */
    const tw_ranks *ranks; /* NULL for a single process; set before any other call */
    int batch;             /* iterations worth queuing for one look */
    int threads;
    int64_t held_bytes;   /* in vectors and operators */
    talweg_error failure; /* reported, and cleared, by look */
    char name[16];        /* "cpu", "cuda:0" */
    char description[128];
};

/* What the CUDA module exports, as the symbol `talweg_cuda_module`. */
typedef struct tw_cuda_module {
    const char *version; /* TALWEG_VERSION: the seam is private, so the two must match */
    talweg_code (*count_devices)(int *count, talweg_error *error);
    /* With a device of -1, the calling thread's current one. */
    talweg_code (*open)(int device, const tw_packer *packer, tw_backend **backend,
                        talweg_error *error);
} tw_cuda_module;

#ifdef __cplusplus
}
#endif

#endif
