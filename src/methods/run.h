/* What a method sees of a run: the seam, the vectors, and the settings. */
#ifndef TW_METHODS_RUN_H
#define TW_METHODS_RUN_H

#include "backend/seam.h"
#include "problems/objective.h"

typedef struct tw_run tw_run;

typedef enum tw_search {
    TW_NO_SEARCH,
    TW_EXACT,
    TW_WOLFE,
    TW_STRONG_WOLFE,
    TW_APPROX_WOLFE,
    TW_NONMONOTONE
} tw_search;

/* How a line-search method finds its directions. Each function may push the state. */
typedef struct tw_direction_kind {
    void (*request)(tw_run *run);
    /* Queues the sweeps that set d. `afresh` means that the last direction is of no use. */
    void (*aim)(tw_run *run, bool afresh);
    /* After a step is taken; may be NULL. */
    void (*learn)(tw_run *run);
    /* Returns H to M; may be NULL. */
    void (*forget)(tw_run *run);
} tw_direction_kind;

/* One iteration, shared by the methods of a family. */
typedef struct tw_family {
    /* Asks for its vectors, beyond x, b and g, and states its memory traffic. */
    void (*request)(tw_run *run);
    /* Goes on from x, whose true gradient has just been computed, until the state stops. */
    talweg_code (*iterate)(tw_run *run, talweg_error *error);
} tw_family;

typedef struct tw_method {
    talweg_method_info info;
    const tw_family *family; /* on a quadratic with exact steps; NULL if it always searches */
    const tw_direction_kind *direction; /* under a line search; NULL if it takes none */
    tw_search search;                   /* its default on a general function */
    int rule;            /* its row among the step rules or the betas, or a variant */
    bool needs_accuracy; /* it suffers from steps that are far from exact */
} tw_method;

/* Returns true to halt the run. */
typedef bool (*tw_observer)(tw_run *run, const talweg_progress *row, void *context);

enum { TW_MOST_VECTORS = 16 };

typedef struct tw_request {
    double **place;
    double count;   /* a double, since a history or a dense H may overflow an integer */
    double *vector; /* as allocated: methods may swap the pointers in the frame */
} tw_request;

struct tw_run {
    tw_backend *backend;
    tw_state *s; /* the mirror: current after a look, and sent by a push */
    tw_frame frame;

    talweg_task task;
    tw_operator *a, *m;
    const talweg_objective *objective;
    int64_t rows, cols;
    int64_t room;  /* of a vector that A multiplies: cols, padding and ghosts */
    bool identity; /* M = I */

    const tw_method *method;
    const tw_family *family;
    tw_search search;
    talweg_options options; /* with every default filled in */

    tw_request requests[TW_MOST_VECTORS];
    int request_count;
    double *basis, *pairs; /* a quasi-Newton method's H, and the vectors that update it */
    double iteration_bytes, evaluation_bytes; /* vector traffic, read plus written */

    double tolerance, absolute_tolerance; /* of the true gradient's norm */
    bool to_rounding;    /* lsqr and lsmr go on past their tolerance, to rounding level */
    int x_exponent;      /* the scaled x is 2^x_exponent times the caller's */
    double deadline;     /* on tw_seconds; 0 for none */
    tw_stop halt;        /* the host's wish to stop, or TW_RUNNING */
    const char *failure; /* why the line search failed */
    int64_t observed;    /* rows that the observer has had */
    tw_observer observe;
    void *observer_context;
};

/* ---- Requests ---- */

void tw_request_vector(tw_run *run, double **place, double count);

/* Asks for vectors like x, given as a list of their places. */
#define TW_REQUEST(run, ...) tw_request_columns(run, (double **const[]){__VA_ARGS__, NULL})
void tw_request_columns(tw_run *run, double **const *places);

/* The bytes of so many passes over vectors like x, and over vectors like b. */
double tw_traffic(const tw_run *run, double column_passes, double row_passes);

/* ---- Plans: lists of sweeps on the run's frame as it then is ---- */

typedef struct tw_plan {
    tw_run *run;
    int count;
    tw_sweep sweeps[10];
} tw_plan;

static inline void tw_plan_begin(tw_plan *plan, tw_run *run) {
    plan->run = run;
    plan->count = 0;
}

/* Each adds sweeps that end in the formula, and returns the last, which the caller may adjust. */
tw_sweep *tw_plan_map(tw_plan *plan, tw_formula formula);
tw_sweep *tw_plan_product(tw_plan *plan, tw_formula formula, double *input);
tw_sweep *tw_plan_transposed(tw_plan *plan, tw_formula formula, double *input);
tw_sweep *tw_plan_combination(tw_plan *plan, tw_formula formula, tw_basis basis, double *factors);
/* With the product M input if M is an operator, and else with none. */
tw_sweep *tw_plan_precond(tw_plan *plan, tw_formula formula, double *input);
/* For a formula that calls tw_hessian, or tw_weighed_hessian. */
tw_sweep *tw_plan_hessian(tw_plan *plan, tw_formula formula, double *in, double *out);
tw_sweep *tw_plan_weighed_hessian(tw_plan *plan, tw_formula formula, double *in, double *out);
/* z = Mg, if M is an operator. */
void tw_plan_keep_z(tw_plan *plan);
/* The objective and its gradient at x. For a callback this queues what the plan holds so far. */
void tw_plan_evaluation(tw_plan *plan, double *x, double *gradient);

/* ---- Running ---- */

static inline void tw_push(tw_run *run) {
    run->backend->table->push(run->backend);
}

static inline talweg_code tw_look(tw_run *run, talweg_error *error) {
    return run->backend->table->look(run->backend, error);
}

static inline void tw_queue(const tw_plan *plan) {
    plan->run->backend->table->run(plan->run->backend, plan->sweeps, plan->count, 1);
}

static inline void tw_clear(tw_run *run, double *vector, int64_t count) {
    run->backend->table->clear(run->backend, vector, count);
}

static inline void tw_copy(tw_run *run, double *to, talweg_memory to_memory, const double *from,
                           talweg_memory from_memory, int64_t count) {
    run->backend->table->copy(run->backend, to, to_memory, from, from_memory, count);
}

/* Hands the new rows of the history to the observer. If the host then wants to halt, it stops the
 * state, and takes back the last step, which has been decided but not made. */
void tw_observe(tw_run *run);

/* Repeats one iteration's sweeps, a batch to a look, until the state stops. */
talweg_code tw_repeat(const tw_plan *plan, talweg_error *error);

/* Multiplies a vector by 2^exponent. Pushes the state. */
void tw_scale_vector(tw_run *run, double *vector, int64_t length, int exponent);

/* Recomputes f, g, z and their norms from x, and looks. For least squares it leaves r = b - Ax. */
talweg_code tw_refresh(tw_run *run, talweg_error *error);

/* Iterates from a refreshed x until the true gradient passes (TW_STOP_SMALL), or something else
 * ends the run. The state then describes x as recomputed. */
talweg_code tw_drive(tw_run *run, tw_stop *outcome, talweg_error *error);

#endif
