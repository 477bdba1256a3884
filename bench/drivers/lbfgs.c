/* libLBFGS with ten pairs and its default line search, for a given number of iterations. It
 * allocates and clears its memory in every run, which cancels between the two lengths. */
#include "harness.h"

#include <lbfgs.h>
#include <stdlib.h>
#include <string.h>

static double evaluate(void *user, const double *x, double *gradient, int n, double step) {
    (void)step;
    ((bench_job *)user)->evaluations++;
    return bench_rosenbrock(n, x, gradient);
}

static int count_iteration(void *user, const double *x, const double *gradient, double value,
                           double x_norm, double gradient_norm, double step, int n, int iteration,
                           int evaluations) {
    (void)x, (void)gradient, (void)value, (void)x_norm, (void)gradient_norm, (void)step, (void)n;
    (void)evaluations;
    ((bench_job *)user)->iterations = iteration;
    return 0;
}

static void *create(bench_job *job, int iterations) {
    if (job->problem.task != BENCH_MINIMIZE || !iterations) {
        bench_fail("this driver needs an objective and -i");
    }
    lbfgs_parameter_t *parameters = bench_allocate(1, sizeof *parameters);
    lbfgs_parameter_init(parameters);
    parameters->m = 10;
    parameters->epsilon = 0;
    parameters->max_iterations = iterations;
    return parameters;
}

static void run(bench_job *job, void *parameters) {
    int n = job->problem.a.cols;
    memcpy(job->x, job->problem.start, n * sizeof *job->x);
    job->iterations = job->evaluations = 0;
    int status = lbfgs(n, job->x, NULL, evaluate, count_iteration, job, parameters);
    if (status != LBFGSERR_MAXIMUMITERATION) {
        bench_fail("libLBFGS stopped with status %d", status);
    }
}

int main(int argc, char **argv) {
    return bench_main(argc, argv, &(bench_driver){.create = create, .run = run, .destroy = free});
}
