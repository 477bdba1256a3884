/* What solve, lstsq and minimize share: open the outputs, load, run, write and report. */
#ifndef TW_CLI_SINGLE_H
#define TW_CLI_SINGLE_H

#include "command.h"

talweg_code tw_run_single(talweg_task task, const tw_settings *settings, bool *stopped_short,
                          talweg_error *error);

#endif
