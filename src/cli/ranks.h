/* The program under mpirun. Every rank runs the same command, but only rank 0 prints and writes.
 * All of this works for a single process too. */
#ifndef TW_CLI_RANKS_H
#define TW_CLI_RANKS_H

#include <talweg/ranks.h>

talweg_code tw_ranks_start(int argc, char **argv, talweg_error *error);
void tw_ranks_stop(void);

/* NULL for a single process. */
const talweg_ranks *tw_world(void);
bool tw_is_root(void);

/* The next three are collective. */

/* Wraps a call that may fail on some ranks only. */
talweg_code tw_agreed(talweg_code code, talweg_error *error);
double tw_total(double value);
bool tw_any_interrupted(void);

#endif
