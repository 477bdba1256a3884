/* SIGINT and SIGTERM. */
#ifndef TW_CLI_SIGNALS_H
#define TW_CLI_SIGNALS_H

#include <stdbool.h>

/* From here on a signal drops the open outputs and ends the program. */
void tw_signals_watch(void);

/* From here on there is work to save, so a signal only sets tw_interrupted(). Another one, a
 * second or more later, still ends the program. */
void tw_signals_defer(void);

bool tw_interrupted(void);

#endif
