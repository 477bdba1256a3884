/* A smooth function as the caller described it. */
#ifndef TW_PROBLEMS_OBJECTIVE_H
#define TW_PROBLEMS_OBJECTIVE_H

#include <talweg/talweg.h>

/* X(formula, name, the start of each pair of variables) */
#define TW_TEST_FUNCTIONS(X)                                                                       \
    X(rosenbrock, "rosenbrock", -1.2, 1)                                                           \
    X(white_holst, "white-holst", -1.2, 1)                                                         \
    X(sincos, "sincos", 3, 0.1)                                                                    \
    X(beale, "beale", 1, 0.8)                                                                      \
    X(qp1, "qp1", 1, 1)

#define TW_TEST_FUNCTION_ID(formula, name, u, v) TW_FUNCTION_##formula,
typedef enum tw_objective_kind {
    TW_TEST_FUNCTIONS(TW_TEST_FUNCTION_ID) TW_FUNCTION_LOGISTIC,
    TW_FUNCTION_CALLBACK
} tw_objective_kind;

struct talweg_objective {
    tw_objective_kind kind;
    int64_t n;                    /* this process's variables */
    int64_t first, total;         /* where they start, at an even place, among those of all ranks */
    const struct tw_ranks *ranks; /* NULL for a single process */

    talweg_objective_fn evaluate;
    void *user;
    talweg_memory memory;

    const talweg_matrix *features;
    double *labels; /* 1 or -1 */
    double l2;
};

#endif
