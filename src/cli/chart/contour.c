#include "chart/charts.h"

#include "support/allocate.h"
#include "support/fail.h"
#include "support/number.h"
#include <math.h>
#include <string.h>

enum { LEVELS = 14 };

/* The objective on a grid. A matrix problem is x'Hx/2 - c'x, up to a constant. */
typedef struct landscape {
    const tw_problem *problem;
    double h[2][2], c[2];
    tw_point corner;
    tw_point spacing;
    int side;
    double *heights;
} landscape;

static talweg_code read_quadratic(landscape *land, double damp, talweg_error *error) {
    const tw_problem *problem = land->problem;
    const talweg_matrix *a = problem->source.matrix;
    const double units[2][2] = {{1, 0}, {0, 1}};
    if (problem->task == TALWEG_SOLVE) {
        memcpy(land->c, problem->b, sizeof land->c);
        TW_CHECK(talweg_matrix_multiply(a, false, units[0], land->h[0], error));
        return talweg_matrix_multiply(a, false, units[1], land->h[1], error);
    }
    double *column = NULL;
    TW_CHECK(tw_vector_create(talweg_matrix_rows(a), 0, "a column of A", &column, error));
    talweg_code code = talweg_matrix_multiply(a, true, problem->b, land->c, error);
    for (int j = 0; j < 2 && code == TALWEG_OK; j++) {
        code = talweg_matrix_multiply(a, false, units[j], column, error);
        code = code ? code : talweg_matrix_multiply(a, true, column, land->h[j], error);
        land->h[j][j] += damp > 0 ? damp * damp : 0;
    }
    free(column);
    return code;
}

static tw_point grid_point(const landscape *land, double i, double j) {
    return (tw_point){land->corner.x + i * land->spacing.x, land->corner.y + j * land->spacing.y};
}

static talweg_code sample(landscape *land, talweg_error *error) {
    for (int k = 0; k < land->side * land->side; k++) {
        div_t place = div(k, land->side);
        tw_point at = grid_point(land, place.rem, place.quot);
        const double x[2] = {at.x, at.y};
        double f = 0;
        if (land->problem->objective) {
            TW_CHECK(talweg_objective_evaluate(land->problem->objective, x, &f, NULL, error));
        } else {
            for (int i = 0; i < 2; i++) {
                f += x[i] * ((land->h[i][0] * x[0] + land->h[i][1] * x[1]) / 2 - land->c[i]);
            }
        }
        land->heights[k] = isnan(f) ? INFINITY : f;
    }
    return TALWEG_OK;
}

/* Both axes get one scale, so that a right angle looks like one, unless that hides the path. */
static double window_side(double extent, double width) {
    return extent < width / 30 && extent > 1e-9 * width ? 3 * extent : width;
}

static void frame_path(landscape *land, const tw_series *path) {
    tw_point low = path->points[0];
    tw_point high = low;
    for (const tw_point *p = path->points; p < path->points + path->count; p++) {
        low = (tw_point){fmin(low.x, p->x), fmin(low.y, p->y)};
        high = (tw_point){fmax(high.x, p->x), fmax(high.y, p->y)};
    }
    double size = fmax(fabs(low.x), fabs(low.y));
    double width = 1.4 * fmax(high.x - low.x, high.y - low.y);
    width = width > 0 ? fmax(width, 1e-4 * size) : fmax(size, 1);
    tw_point window = {window_side(high.x - low.x, width), window_side(high.y - low.y, width)};
    land->corner = (tw_point){(low.x + high.x - window.x) / 2, (low.y + high.y - window.y) / 2};
    land->spacing = (tw_point){window.x / (land->side - 1), window.y / (land->side - 1)};
}

/* Marching squares: joins the crossings of the level on the edges of one cell, in pairs. */
static void trace_cell(const landscape *land, int i, int j, double level, tw_series *lines) {
    static const int across[] = {0, 1, 1, 0, 0};
    static const int up[] = {0, 0, 1, 1, 0};
    int crossings = 0;
    for (int e = 0; e < 4; e++) {
        double from = land->heights[(j + up[e]) * land->side + i + across[e]];
        double to = land->heights[(j + up[e + 1]) * land->side + i + across[e + 1]];
        if ((from < level) != (to < level)) {
            double t = (level - from) / (to - from);
            tw_point at = grid_point(land, i + across[e] + t * (across[e + 1] - across[e]),
                                     j + up[e] + t * (up[e + 1] - up[e]));
            tw_series_add(lines, at.x, at.y);
            if (++crossings % 2 == 0) {
                tw_series_add(lines, NAN, NAN);
            }
        }
    }
}

/* Level k encloses the share (k / LEVELS)^2 of the window, which spaces the lines evenly whatever
 * the range of the objective. */
static tw_series trace_contours(const landscape *land) {
    size_t count = (size_t)land->side * land->side;
    double *sorted =
        memcpy(tw_resize(NULL, count, sizeof(double)), land->heights, count * sizeof(double));
    tw_sort(sorted, count);
    tw_series lines = {.entry = TW_BACKGROUND};
    for (size_t k = 1; k < LEVELS; k++) {
        double level = sorted[count * k * k / LEVELS / LEVELS];
        for (int j = 0; j + 1 < land->side; j++) {
            for (int i = 0; i + 1 < land->side; i++) {
                trace_cell(land, i, j, level, &lines);
            }
        }
    }
    free(sorted);
    return lines;
}

static void add_panel(tw_figure *figure, const landscape *land, const tw_series *path) {
    tw_point far = grid_point(land, land->side - 1, land->side - 1);
    tw_panel *panel = tw_figure_add_panel(
        figure, (tw_axis){.label = "x1", .low = land->corner.x, .high = far.x},
        (tw_axis){.label = "x2", .low = land->corner.y, .high = far.y}, TW_MARK_PATH);
    tw_panel_add(panel, trace_contours(land));
    tw_series copy = {0};
    for (size_t i = 0; i < path->count; i++) {
        tw_series_add(&copy, path->points[i].x, path->points[i].y);
    }
    tw_panel_add(panel, copy);
}

talweg_code tw_chart_path(tw_figure *figure, const tw_problem *problem, double damp,
                          const tw_series *path, talweg_error *error) {
    landscape land = {.problem = problem, .side = 120};
    if (!problem->objective) {
        TW_CHECK(read_quadratic(&land, damp, error));
    } else if (problem->source.matrix) {
        /* Each height costs a pass over the samples. */
        double samples = (double)talweg_matrix_rows(problem->source.matrix);
        land.side = (int)fmax(20, fmin(land.side, sqrt(2e7 / samples)));
    }
    frame_path(&land, path);
    if (!isnormal(land.spacing.x) || !isnormal(land.spacing.y)) {
        return TALWEG_OK; /* a path beyond the range of doubles has no picture */
    }
    TW_CHECK(tw_vector_create((int64_t)land.side * land.side, 0, "contours", &land.heights, error));
    talweg_code code = sample(&land, error);
    if (code == TALWEG_OK) {
        add_panel(figure, &land, path);
    }
    free(land.heights);
    return code;
}
