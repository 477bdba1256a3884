/* The line searches, as decisions on F(step) = f(x + step d) and its slope. They see no vector. */
#ifndef TW_METHODS_LINE_SEARCH_H
#define TW_METHODS_LINE_SEARCH_H

#include "methods/run.h"

typedef struct tw_point {
    double step, value, slope;
} tw_point;

/* Set the first six fields, and zero the rest. */
typedef struct tw_line_search {
    tw_search kind;
    double c1, c2;
    bool needs_accuracy;
    tw_point start;
    double recent_value; /* nonmonotone: the greatest of the last few f */

    int trials;
    bool bracketed;
    tw_point low, high;
    double first_step, widths[2];
    const char *failure;
} tw_line_search;

typedef enum tw_verdict { TW_ACCEPT, TW_TRY_AGAIN, TW_GIVE_UP } tw_verdict;

/* Judges a trial, which may be NaN or infinite. Sets *next for TW_TRY_AGAIN, and `failure` for
 * TW_GIVE_UP. */
tw_verdict tw_judge_trial(tw_line_search *search, tw_point trial, double *next);

#endif
