/* The files that a command writes: opened before the work, and put in place whole after it. */
#ifndef TW_CLI_OUTPUTS_H
#define TW_CLI_OUTPUTS_H

#include "options/settings.h"
#include <talweg/io.h>

typedef enum tw_output { TW_OUTPUT_MAIN, TW_OUTPUT_HISTORY, TW_OUTPUT_PLOT, TW_OUTPUTS } tw_output;

/* Opens those that the settings name. The main one, of -o, holds x or else a study's table. */
talweg_code tw_outputs_open(const tw_settings *settings, bool holds_x, talweg_error *error);

/* Takes an open output, which the caller then commits or discards; NULL if none was asked for. */
talweg_output *tw_output_take(tw_output which);

/* Drops all that were not taken. Any thread may call it. */
void tw_outputs_discard(void);

#endif
