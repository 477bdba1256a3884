/* A figure is up to four panels of lines that share a title and a legend. */
#ifndef TW_CLI_FIGURE_H
#define TW_CLI_FIGURE_H

#include "chart/axis.h"
#include <stdio.h>
#include <talweg/talweg.h>

typedef struct tw_point {
    double x, y;
} tw_point;

/* A point that is not finite breaks the line. */
typedef struct tw_series {
    tw_point *points;
    size_t count;
    int entry; /* its place in the legend, which sets its look; or TW_BACKGROUND */
} tw_series;

enum { TW_BACKGROUND = -1, TW_MOST_PANELS = 4 };

typedef enum tw_marks { TW_MARK_LAST, TW_MARK_ALL, TW_MARK_SPACED, TW_MARK_PATH } tw_marks;

typedef struct tw_panel {
    tw_axis x, y;
    tw_marks marks;
    tw_series *series;
    int series_count;
} tw_panel;

typedef struct tw_figure {
    char *title; /* owned, as the legend's texts are */
    char **legend;
    int legend_count;
    tw_panel panels[TW_MOST_PANELS];
    int panel_count;
} tw_figure;

void tw_series_add(tw_series *series, double x, double y);

/* The panel takes over the points. */
void tw_panel_add(tw_panel *panel, tw_series series);

tw_panel *tw_figure_add_panel(tw_figure *figure, tw_axis x, tw_axis y, tw_marks marks);

/* The place of `label` in the legend, where it is added if it is new. */
int tw_figure_entry(tw_figure *figure, const char *label);

/* Writes the file of --plot, if there is one. */
talweg_code tw_figure_save(tw_figure *figure, talweg_error *error);

void tw_figure_free(tw_figure *figure);

/* Every axis must have its range. */
void tw_write_svg(FILE *stream, const tw_figure *figure);

#endif
