#include "single.h"

#include <string.h>

static talweg_code run(const tw_settings *settings, bool *stopped_short, talweg_error *error) {
    const char *name = settings->operands[0];
    bool logistic = !strcmp(name, "logistic");
    if (settings->n && (logistic || strchr(name, ':'))) {
        return TW_REFUSE(error, "-n does not apply to %s, which has its own size", name);
    }
    if (!logistic && (settings->data || settings->l2 > 0 || settings->target || settings->columns ||
                      settings->intercept)) {
        return TW_REFUSE(error, "--data, --l2, --target, --columns and --intercept are for "
                                "logistic only");
    }
    return tw_run_single(TALWEG_MINIMIZE, settings, stopped_short, error);
}

const tw_command tw_minimize_command = {
    .name = "minimize",
    .bit = TW_MINIMIZE,
    .operand = "FUNCTION",
    .summary = "minimise a test function, or fit a logistic regression",
    .description = "Minimise a test function (rosenbrock, white-holst, sincos, beale or qp1), or\n"
                   "logistic: the sum of log(1 + exp(-label a.x)) over the rows a of --data, the\n"
                   "greater of its two labels counting as +1.\n",
    .examples = "  talweg minimize rosenbrock -n 1e6 --method nh5 --perturb 0.1\n"
                "  talweg minimize beale --plot path.svg\n"
                "  talweg minimize logistic --data train.libsvm --l2 1 -o weights.txt\n",
    .run = run};
