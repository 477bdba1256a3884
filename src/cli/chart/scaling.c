#include "chart/charts.h"

#include "support/allocate.h"
#include "support/number.h"
#include <math.h>
#include <string.h>

/* A run that was cut off by the clock, a signal or a breakdown says nothing about cost. */
static bool is_measured(const json_t *row) {
    const char *status = tw_get_text(row, "status");
    return !strcmp(status, "converged") || !strcmp(status, "max_iterations");
}

json_t *tw_scaling_names(const json_t *rows) {
    json_t *seen = json_object();
    json_t *names = json_array();
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        const char *name = tw_get_text(row, "series");
        if (is_measured(row) && !json_object_get(seen, name)) {
            json_object_set_new(seen, name, json_true());
            json_array_append_new(names, json_string(name));
        }
    }
    json_decref(seen);
    return names;
}

/* Gathers the values at the least n above `after`, and returns that n; infinity if there is none.
 */
static double gather_next_size(const json_t *rows, const char *name, const char *key, double after,
                               double *values, size_t *count) {
    double next = INFINITY;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        double n = tw_get_number(row, "n");
        double value = tw_get_number(row, key);
        if (n > after && n <= next && value > 0 && is_measured(row) &&
            !strcmp(tw_get_text(row, "series"), name)) {
            *count = n < next ? 0 : *count;
            values[(*count)++] = value;
            next = n;
        }
    }
    return next;
}

tw_series tw_scaling_series(const json_t *rows, const char *name, const char *key) {
    tw_series series = {0};
    double *values = tw_resize(NULL, json_array_size(rows), sizeof *values);
    size_t count = 0;
    double n = gather_next_size(rows, name, key, 0, values, &count);
    while (n < INFINITY) {
        tw_sort(values, count);
        tw_series_add(&series, n, (values[(count - 1) / 2] + values[count / 2]) / 2);
        n = gather_next_size(rows, name, key, n, values, &count);
    }
    free(values);
    return series;
}

void tw_chart_scaling(tw_figure *figure, const json_t *rows, const json_t *names, const char *key,
                      const char *label) {
    tw_panel *panel = tw_figure_add_panel(figure, (tw_axis){.label = "unknowns n", .log = true},
                                          (tw_axis){.label = label, .log = true}, TW_MARK_ALL);
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        tw_series series = tw_scaling_series(rows, name, key);
        series.entry = tw_figure_entry(figure, name);
        tw_panel_add(panel, series);
    }
}
