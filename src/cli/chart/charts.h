/* The kinds of chart. Each adds its lines to a figure. */
#ifndef TW_CLI_CHARTS_H
#define TW_CLI_CHARTS_H

#include "chart/figure.h"
#include "problem.h"
#include "support/record.h"
#include "support/text.h"

/* Begins a figure with the gradient norms of one run. */
void tw_chart_convergence(tw_figure *figure, const talweg_result *result);

/* Adds one of several runs on the same problem; only its label if `result` is NULL. */
void tw_chart_overlay(tw_figure *figure, const char *label, const talweg_result *result);

/* Adds a panel with the path of two variables over the contours of the objective. */
talweg_code tw_chart_path(tw_figure *figure, const tw_problem *problem, double damp,
                          const tw_series *path, talweg_error *error);

/* Each method's cost over the least on each problem; infinite for a failure. */
typedef struct tw_profile {
    const tw_list *methods;
    int problems;
    double *ratios;
} tw_profile;

static inline double tw_profile_ratio(const tw_profile *profile, int problem, int method) {
    return profile->ratios[(size_t)problem * profile->methods->count + method];
}

/* Dolan and More's performance profile. */
void tw_chart_profile(tw_figure *figure, const tw_profile *profile, const char *cost);

/* The names of the series among the rows of a scaling study that have a point to show. */
json_t *tw_scaling_names(const json_t *rows);

/* The median of `key` at each n, in order of n. */
tw_series tw_scaling_series(const json_t *rows, const char *name, const char *key);

/* Adds a log-log panel of `key` against n. */
void tw_chart_scaling(tw_figure *figure, const json_t *rows, const json_t *names, const char *key,
                      const char *label);

#endif
