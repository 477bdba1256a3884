#include "single.h"

static talweg_code run(const tw_settings *settings, bool *stopped_short, talweg_error *error) {
    return tw_run_single(TALWEG_LSTSQ, settings, stopped_short, error);
}

const tw_command tw_lstsq_command = {
    .name = "lstsq",
    .bit = TW_LSTSQ,
    .operand = "MATRIX",
    .summary = "least squares and linear regression, for any A",
    .description =
        "Minimise |Ax - b|^2/2 + damp^2 |x|^2/2, for A of any shape and rank. With at most\n"
        "1000 columns and no --rtol, lsqr and lsmr run to rounding level.\n\n" TW_MATRIX_HELP,
    .examples = "  talweg lstsq A.mtx -b b.mtx --damp 0.1 -o x.npy\n"
                "  talweg lstsq sales.csv --target sales --columns tv,radio --intercept\n",
    .run = run};
