#include "chart/charts.h"

#include "support/allocate.h"
#include "support/number.h"
#include <math.h>

/* The staircase of the share of problems whose log2(ratio) is at most x. */
static void add_staircase(tw_series *line, const tw_profile *profile, int method, double right) {
    double *logs = tw_resize(NULL, (size_t)profile->problems, sizeof *logs);
    for (int p = 0; p < profile->problems; p++) {
        logs[p] = log2(tw_profile_ratio(profile, p, method));
    }
    tw_sort(logs, (size_t)profile->problems);
    double share = 0;
    double x = 0;
    for (int p = 0; p < profile->problems && isfinite(logs[p]); p++) {
        if (logs[p] > x) {
            tw_series_add(line, x, share);
            x = logs[p];
            tw_series_add(line, x, share);
        }
        share = (p + 1.0) / profile->problems;
    }
    tw_series_add(line, x, share);
    tw_series_add(line, right, share);
    free(logs);
}

void tw_chart_profile(tw_figure *figure, const tw_profile *profile, const char *cost) {
    double worst = 1.1;
    for (int p = 0; p < profile->problems; p++) {
        for (int m = 0; m < profile->methods->count; m++) {
            double ratio = tw_profile_ratio(profile, p, m);
            worst = isfinite(ratio) ? fmax(worst, ratio) : worst;
        }
    }
    double right = 1.08 * log2(worst);
    figure->title = tw_format("Performance profile by %s, %d problems", cost, profile->problems);
    tw_panel *panel = tw_figure_add_panel(
        figure,
        (tw_axis){.label = "\u03c4: log2 of the cost over the best method's", .high = right},
        (tw_axis){.label = "share of problems solved within \u03c4", .low = -0.02, .high = 1.02},
        TW_MARK_SPACED);
    for (int m = 0; m < profile->methods->count; m++) {
        tw_series line = {.entry = tw_figure_entry(figure, profile->methods->items[m])};
        add_staircase(&line, profile, m, right);
        tw_panel_add(panel, line);
    }
}
