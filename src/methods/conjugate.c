/* Directions d <- beta d - theta z: nonlinear CG, and the gradient methods under a line search.
 * The last trial's rule has already computed beta and theta. */
#include "backend/formulas/descent.h"
#include "methods/families.h"

static void request(tw_run *run) {
    run->iteration_bytes += tw_traffic(run, 3, 0);
}

static void aim(tw_run *run, bool restart) {
    const tw_trial *taken = &run->s->descent.taken;
    tw_aim_along(run, restart ? 0 : taken->beta, restart ? 1 : taken->theta);
}

static void aim_conjugate(tw_run *run, bool afresh) {
    int64_t period = run->options.restart;
    aim(run, afresh || (period > 0 && run->s->iteration % period == 0));
}

const tw_direction_kind tw_conjugate_direction = {.request = request, .aim = aim_conjugate};

static void aim_gradient(tw_run *run, bool afresh) {
    if (!afresh && run->method->search == TW_NONMONOTONE) {
        run->s->descent.guess = TW_GUESS_RULE;
    }
    aim(run, afresh);
}

const tw_direction_kind tw_gradient_direction = {.request = request, .aim = aim_gradient};
