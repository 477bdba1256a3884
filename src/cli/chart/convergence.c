#include "chart/charts.h"

#include <math.h>

static void add_state(tw_series *curve, const talweg_progress *state) {
    tw_series_add(curve, (double)state->iteration, state->gradient_norm);
}

/* Keeps the least and the greatest of each stretch narrower than a pixel, on a linear or a log
 * axis, so that a million iterations make a small file and no spike is lost. */
static void add_envelope(tw_series *curve, const talweg_progress *history, int64_t length) {
    for (int64_t first = 0, end = 0; first < length - 1; first = end) {
        end = first + 1 + (first / 50 < length / 600 ? first / 50 : length / 600);
        end = end < length - 1 ? end : length - 1;
        int64_t least = first;
        int64_t greatest = first;
        for (int64_t k = first; k < end; k++) {
            least = history[k].gradient_norm < history[least].gradient_norm ? k : least;
            greatest = history[k].gradient_norm > history[greatest].gradient_norm ? k : greatest;
        }
        add_state(curve, &history[least < greatest ? least : greatest]);
        if (least != greatest) {
            add_state(curve, &history[least < greatest ? greatest : least]);
        }
    }
    add_state(curve, &history[length - 1]);
}

/* On a linear axis a slow method would squeeze the others against the left edge. */
static bool lengths_differ_widely(const tw_panel *panel) {
    double shortest = INFINITY;
    double longest = 0;
    for (int i = 0; i < panel->series_count; i++) {
        double length = panel->series[i].points[panel->series[i].count - 1].x;
        shortest = length > 0 ? fmin(shortest, length) : shortest;
        longest = fmax(longest, length);
    }
    return longest > 100 && longest > 15 * shortest;
}

static tw_series curve_of(const talweg_result *result, int entry) {
    tw_series curve = {.entry = entry};
    if (result && result->history_length > 0) {
        add_envelope(&curve, result->history, result->history_length);
    }
    return curve;
}

static void add_panel(tw_figure *figure, const char *quantity) {
    tw_figure_add_panel(figure, (tw_axis){.label = "iteration", .whole = true},
                        (tw_axis){.label = quantity, .log = true}, TW_MARK_LAST);
}

void tw_chart_convergence(tw_figure *figure, const talweg_result *result) {
    add_panel(figure, "gradient norm");
    tw_panel_add(&figure->panels[0], curve_of(result, tw_figure_entry(figure, result->method)));
}

void tw_chart_overlay(tw_figure *figure, const char *label, const talweg_result *result) {
    if (figure->panel_count == 0) {
        add_panel(figure, "least gradient norm so far");
    }
    tw_series curve = curve_of(result, tw_figure_entry(figure, label));
    /* Many methods swing by decades from step to step, and would paint over one another. */
    for (size_t i = 1; i < curve.count; i++) {
        curve.points[i].y = fmin(curve.points[i].y, curve.points[i - 1].y);
    }
    if (curve.count > 0) {
        tw_panel_add(&figure->panels[0], curve);
        figure->panels[0].x.log = lengths_differ_widely(&figure->panels[0]);
    }
}
