/* A problem that both the library and the tests can evaluate, and one run of it. */
#ifndef TESTS_METHODS_PROBLEM_H
#define TESTS_METHODS_PROBLEM_H

#include "support/plain.h"

const char *test_device(void);
bool on_cuda(void);

/* Whether to use the inputs that would take long on an emulated GPU. */
bool thorough(void);

/* Returns f(x) and adds its gradient to g, which starts as zero. */
typedef double (*function)(int64_t n, const double *x, double *g);

typedef struct problem {
    const char *name;
    talweg_task task;
    int64_t n;
    const double *x0;

    const plain *a;
    const talweg_matrix *matrix;
    const double *b;
    double damp;

    function f;
    const talweg_objective *objective;
} problem;

talweg_objective *keep_objective(talweg_objective *objective);

problem quadratic(talweg_task task, const plain *a, const double *b);
problem dense_system(int64_t n, const double *a, const double *b);
problem smooth(function f, int64_t n, const double *x0);
problem built_in(const char *name, int64_t n, double perturbation);

/* A seeded problem of any task. Its Hessian is well conditioned and has an uneven diagonal. */
problem sample(talweg_task task, int64_t n);

/* The tests' own evaluation. `value` may be NULL. */
double *gradient_at(const problem *p, const double *x, double *value);
double *excess_at(const problem *p, const double *x); /* Ax - b */
double *hessian_times(const problem *p, const double *v);
double *hessian_of(const problem *p);
double *minimiser_of(const problem *p);

typedef struct outcome {
    const char *label; /* for messages */
    talweg_result result;
    double *x;
    const double **iterates; /* under monitor_x */
} outcome;

/* The defaults, on the device under test. */
talweg_options options_for(const char *method);

/* For so many steps whatever the gradient, with the history and every iterate. */
talweg_options options_to_watch(const char *method, int64_t steps);

talweg_code create_solver(const problem *p, const talweg_options *options, talweg_solver **solver,
                          talweg_error *error);

/* Creates, runs and destroys a solver, for a test of the errors. */
talweg_code attempt(const problem *p, talweg_options options, talweg_error *error);

/* Also checks what every result must meet: x is finite, the figures are those of x, and
 * `converged` is true. */
outcome run(const problem *p, talweg_options options);

void expect_status(const outcome *o, talweg_status status);
void expect_solution(const problem *p, const outcome *o, const double *x, double tolerance);

/* The next method that serves `task`, from number *index on; NULL past the last. */
const char *next_method(talweg_task task, int *index);

#define FOR_EACH_METHOD(method, task)                                                              \
    for (const char *(method) = NULL; !(method); (method) = "")                                    \
        for (int method_index = 0; ((method) = next_method((task), &method_index));)

#define FOR_EACH_TASK(task, last)                                                                  \
    for (talweg_task(task) = TALWEG_SOLVE; (task) <= (last); (task) *= 2)

/* Whether `name` is among the words of `list`. */
bool among(const char *name, const char *list);

/* The mean gradient approaches a minimum too slowly to pass a tight test. */
static inline bool converges(const char *method) {
    return !among(method, "mean-gradient");
}

#endif
