#include "program.h"

#include <stdlib.h>

PROGRAM_SUITE(charts);

static const char *chart(int status, const char *arguments) {
    report(status, "%s --plot p.svg", arguments);
    const char *svg = read_file("p.svg");
    expect_contains(svg, "</svg>\n");
    cr_expect_eq(occurrences(svg, "nan") + occurrences(svg, "inf"), 0, "%s", arguments);
    return svg;
}

typedef struct pixel {
    double x, y;
} pixel;

/* The corners of the coloured line number `index`. Returns their number. */
static int line_of(const char *svg, int index, pixel *corners, int room) {
    for (int i = 0; i <= index; i++) {
        svg = strstr(svg + 1, "stroke-dasharray");
        if (!svg) {
            return 0;
        }
    }
    char *at = strchr(svg, 'M');
    int count = 0;
    for (; at && *at != '"' && count < room; count++) {
        corners[count].x = strtod(at + 1, &at);
        corners[count].y = strtod(at, &at);
    }
    return count;
}

Test(charts, a_convergence_curve_is_the_history_on_a_log_axis) {
    const char *svg = chart(1, "solve poisson2d:6 --max-iter 4 --history h.csv");
    expect_contains(svg, ">gradient norm<");
    expect_contains(svg, ">cg<");
    pixel curve[8] = {0};
    cr_assert_eq(line_of(svg, 0, curve, 8), 5);
    double first = cell("h.csv", 1, 2);
    double pixels_per_log = (curve[4].y - curve[0].y) / log(first / cell("h.csv", 5, 2));
    for (int k = 1; k < 4; k++) {
        expect_near(curve[k].y, curve[0].y + pixels_per_log * log(first / cell("h.csv", k + 1, 2)),
                    0.3);
    }
}

Test(charts, steepest_descent_turns_at_right_angles_over_the_contours) {
    const char *svg = chart(1, "solve A.mtx -b b.txt --method sd --max-iter 2");
    expect_contains(svg, ">x2<");
    cr_expect_gt(occurrences(svg, "L"), 500);
    pixel path[4] = {0};
    cr_assert_eq(line_of(svg, 1, path, 4), 3);
    double first = atan2(path[1].y - path[0].y, path[1].x - path[0].x);
    double second = atan2(path[2].y - path[1].y, path[2].x - path[1].x);
    expect_near(cos(first - second), 0, 0.01);
    expect_contains(chart(0, "minimize rosenbrock"), ">x2<");
    expect_contains(chart(0, "lstsq random:m=9,n=2"), ">x2<");
}

Test(charts, a_long_run_makes_a_small_file) {
    const char *svg = chart(1, "solve diagonal:n=5,cond=1e9 --method sd --rtol 0 --max-iter 2e5");
    cr_expect_lt(strlen(svg), 60000);
}

Test(charts, a_run_of_no_steps_still_has_a_chart) {
    write_file("zero.txt", "0\n0\n");
    expect_contains(chart(0, "solve A.mtx -b zero.txt"), ">iteration<");
}

Test(charts, one_problem_gives_curves_and_names_a_failure) {
    const char *svg = chart(0, "compare poisson2d:9 --methods cg,sd --max-iter 30");
    expect_contains(svg, ">least gradient norm so far<");
    expect_contains(svg, ">sd (max_iterations)<");
}

/* On the matrix CG takes 2 steps and Yuan's rule 3. Neither serves the function. */
Test(charts, a_profile_rises_at_the_ratio_to_the_share_solved) {
    const char *svg = chart(0, "compare A.mtx beale --methods cg,yuan --precond none");
    pixel cg[8] = {0};
    pixel yuan[8] = {0};
    cr_assert_eq(line_of(svg, 0, cg, 8), 2);
    cr_assert_eq(line_of(svg, 1, yuan, 8), 4);
    cr_expect(yuan[0].y > cg[0].y && yuan[1].x > cg[0].x && yuan[1].x == yuan[2].x);
    cr_expect_eq(yuan[3].y, cg[1].y);
}

Test(charts, scaling_is_log_log_in_order_of_size) {
    const char *svg = chart(0, "scale poisson2d --sizes 1e4,1,100 --threads 1");
    expect_contains(svg, ">time per iteration (s)<");
    pixel line[4] = {0};
    cr_assert_eq(line_of(svg, 0, line, 4), 3);
    cr_expect_lt(line[0].x, line[1].x);
    expect_near(line[1].x, (line[0].x + line[2].x) / 2, 0.2);
}
