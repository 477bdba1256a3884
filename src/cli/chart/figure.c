#include "chart/figure.h"

#include "support/allocate.h"
#include "support/outputs.h"
#include <math.h>
#include <string.h>

void tw_series_add(tw_series *series, double x, double y) {
    bool full = (series->count & (series->count - 1)) == 0; /* the room is a power of two */
    if (full) {
        series->points = tw_resize(series->points, 2 * series->count, sizeof *series->points);
    }
    series->points[series->count++] = (tw_point){x, y};
}

void tw_panel_add(tw_panel *panel, tw_series series) {
    panel->series = tw_resize(panel->series, (size_t)panel->series_count + 1, sizeof series);
    panel->series[panel->series_count++] = series;
}

tw_panel *tw_figure_add_panel(tw_figure *figure, tw_axis x, tw_axis y, tw_marks marks) {
    tw_panel *panel = &figure->panels[figure->panel_count++];
    *panel = (tw_panel){.x = x, .y = y, .marks = marks};
    return panel;
}

int tw_figure_entry(tw_figure *figure, const char *label) {
    for (int i = 0; i < figure->legend_count; i++) {
        if (!strcmp(figure->legend[i], label)) {
            return i;
        }
    }
    figure->legend = tw_resize(figure->legend, (size_t)figure->legend_count + 1, sizeof(char *));
    figure->legend[figure->legend_count] = tw_format("%s", label);
    return figure->legend_count++;
}

static void fit_to_data(const tw_panel *panel, tw_axis *axis) {
    if (axis->low != 0 || axis->high != 0) {
        return;
    }
    double least = INFINITY;
    double greatest = -INFINITY;
    bool has_zero = false;
    for (const tw_series *s = panel->series; s && s < panel->series + panel->series_count; s++) {
        for (size_t i = 0; i < s->count; i++) {
            double value = axis == &panel->x ? s->points[i].x : s->points[i].y;
            if (axis->log && value <= 0) {
                has_zero = true;
            } else if (isfinite(value)) {
                least = fmin(least, value);
                greatest = fmax(greatest, value);
            }
        }
    }
    /* An exact zero is drawn on the floor, which should then lie well below all else. */
    bool lower_floor = has_zero && axis == &panel->y && least > 1e-300;
    tw_axis_fit(axis, lower_floor ? least / 1000 : least, greatest);
}

talweg_code tw_figure_save(tw_figure *figure, talweg_error *error) {
    talweg_output *output = tw_output_take(TW_OUTPUT_PLOT);
    if (!output) {
        return TALWEG_OK;
    }
    for (tw_panel *panel = figure->panels; panel < figure->panels + figure->panel_count; panel++) {
        fit_to_data(panel, &panel->x);
        fit_to_data(panel, &panel->y);
    }
    tw_write_svg(talweg_output_stream(output), figure);
    return talweg_output_commit(output, error);
}

void tw_figure_free(tw_figure *figure) {
    for (tw_panel *panel = figure->panels; panel < figure->panels + figure->panel_count; panel++) {
        for (int i = 0; i < panel->series_count; i++) {
            free(panel->series[i].points);
        }
        free(panel->series);
    }
    for (int i = 0; i < figure->legend_count; i++) {
        free(figure->legend[i]);
    }
    free(figure->legend);
    free(figure->title);
}
