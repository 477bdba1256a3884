/* The solver behind the public interface: it readies a run for a method, and reports on it. */
#ifndef TW_SOLVER_SOLVER_H
#define TW_SOLVER_SOLVER_H

#include "methods/families.h"

typedef enum tw_precond { TW_PRECOND_NONE, TW_PRECOND_JACOBI, TW_PRECOND_GIVEN } tw_precond;

/* Methods see A, b and M multiplied by these powers of two, so that no dot product overflows or
 * vanishes. That changes no digit. For an objective, `a` and `b` both multiply f. */
typedef struct tw_exponents {
    int a, b, m;
} tw_exponents;

struct talweg_solver {
    tw_run run;
    const talweg_matrix *matrix; /* A, or logistic's features */
    const tw_ranks *ranks;
    tw_precond precond;
    tw_exponents exponents;
    int64_t equations, unknowns; /* over all ranks */
    double weight;               /* the state's */
    double a_norm_bound;         /* the Frobenius norm of A with its columns scaled, if known */
    int64_t bad_diagonal;        /* entries of A's diagonal that are not positive */
    bool used, has_result;

    talweg_result result;
    char message[384], notice[sizeof(talweg_error) + 64];
    talweg_progress *history;
    int64_t history_capacity;
    double *host_x; /* for the monitor */
    talweg_error observer_failure;
};

/* options.c: fills in the run's options, method, family and search, and the solver's precond. */
talweg_code tw_resolve_options(talweg_solver *solver, const talweg_options *given,
                               talweg_error *error);
const char *tw_search_name(tw_search search);

/* device.c. `threads` is as in the options, and `device` is not "auto". */
talweg_code tw_open_backend(const char *device, int threads, const tw_ranks *ranks,
                            tw_backend **backend, talweg_error *error);

/* setup.c: opens the device, and makes the operators and vectors; and undoes that. */
talweg_code tw_set_up(talweg_solver *solver, talweg_error *error);
void tw_tear_down(talweg_solver *solver);

/* ranks.c. All are collective, and do nothing for a single process. */

/* Shares a failure of any rank with all. */
talweg_code tw_agree(const talweg_solver *solver, talweg_code code, talweg_error *error);

/* Ranks that differ in these would wait for each other for ever. */
talweg_code tw_require_same_options(const talweg_solver *solver, talweg_error *error);
talweg_code tw_require_same_device(const talweg_solver *solver, talweg_error *error);
/* A rank without unknowns follows the others: its *x0 may be changed. */
talweg_code tw_require_same_start(const talweg_solver *solver, const double **x0,
                                  talweg_error *error);

/* Makes the result's bytes those of all ranks. */
void tw_add_up_result(talweg_solver *solver);

/* scaling.c */
int tw_normalising_exponent(double magnitude, int slack);
talweg_code tw_find_magnitude(tw_run *run, double *vector, int64_t length, double *magnitude,
                              talweg_error *error);
talweg_code tw_choose_scales(talweg_solver *solver, double a_largest, double m_largest,
                             talweg_error *error);
void tw_reset_state(talweg_solver *solver);
/* The scaled quantity is 2^exponent times the caller's. */
int tw_hessian_exponent(const talweg_solver *solver);
int tw_gradient_exponent(const talweg_solver *solver);
int tw_value_exponent(const talweg_solver *solver);
int tw_precond_exponent(const talweg_solver *solver);

/* jacobi.c: checks A's diagonal, and makes Jacobi's weights. */
talweg_code tw_study_diagonal(talweg_solver *solver, talweg_error *error);

/* report.c */
bool tw_report_row(tw_run *run, const talweg_progress *row, void *solver);
talweg_code tw_report_result(talweg_solver *solver, tw_stop stop, talweg_error *error);

#endif
