#include "harness.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { MAX_SAMPLES = 100000 };

static const char usage[] =
    "usage: %s [options] PROBLEM\n"
    "Times a solve to 1e-8 with its set-up, or an iteration, and recomputes the residual.\n"
    "  PROBLEM      FILE.csr, or KIND:SIZE such as mesh:1e6. The kinds are constant, weighted,\n"
    "               mesh, shuffled, powerlaw, lstsq, rosenbrock, dense-{spd,tall}-{rows,columns}\n"
    "  -i FEW,MANY  time an iteration, as the difference between runs of these lengths\n"
    "  -s SECONDS   repeat for so long, and give the median [0.2]\n"
    "  -t THREADS   [2]\n"
    "  -m METHOD  -p PRECONDITIONER  -v VARIANT   as the driver's source describes";

typedef struct plan {
    int few, many;
    double seconds;
} plan;

double bench_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static const char *parse(int argc, char **argv, bench_job *job, plan *p) {
    for (int flag; (flag = getopt(argc, argv, "i:s:t:m:p:v:")) != -1;) {
        char *rest = "";
        if (flag == 'i') {
            p->few = (int)strtol(optarg, &rest, 10);
            p->many = *rest == ',' ? (int)strtol(rest + 1, &rest, 10) : 0;
        } else if (flag == 's') {
            p->seconds = strtod(optarg, &rest);
        } else if (flag == 't') {
            job->threads = (int)strtol(optarg, &rest, 10);
        } else if (flag != '?') {
            *(flag == 'm' ? &job->method : flag == 'p' ? &job->precond : &job->variant) = optarg;
        }
        if (flag == '?' || *rest || (flag == 'i' && (p->few < 1 || p->many <= p->few))) {
            bench_fail(usage, argv[0]);
        }
    }
    if (optind != argc - 1) {
        bench_fail(usage, argv[0]);
    }
    return argv[optind];
}

static int compare_doubles(const void *left, const void *right) {
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static double time_run(const bench_driver *d, bench_job *job, void *solver, int iterations) {
    double start = d->clock();
    d->run(job, solver);
    double seconds = d->clock() - start;
    if (job->iterations != iterations) {
        bench_fail("the run took %lld iterations, not %d", (long long)job->iterations, iterations);
    }
    return seconds;
}

static double time_solve(const bench_driver *d, bench_job *job, double *setup_seconds) {
    double start = d->clock();
    void *solver = d->create(job, 0);
    *setup_seconds = d->clock() - start;
    d->run(job, solver);
    double seconds = d->clock() - start;
    d->destroy(solver);
    return seconds;
}

static double median_seconds(const bench_driver *d, bench_job *job, plan p, double *setup_seconds) {
    void *few = p.many ? d->create(job, p.few) : NULL;
    void *many = p.many ? d->create(job, p.many) : NULL;
    double *samples = bench_allocate(MAX_SAMPLES, sizeof *samples);
    double end = d->clock() + p.seconds;
    int count = 0;
    do {
        if (p.many) {
            double overhead = time_run(d, job, few, p.few);
            samples[count] = (time_run(d, job, many, p.many) - overhead) / (p.many - p.few);
        } else {
            samples[count] = time_solve(d, job, setup_seconds);
        }
    } while (++count < MAX_SAMPLES && d->clock() < end);
    if (p.many) {
        d->destroy(few);
        d->destroy(many);
    }
    qsort(samples, count, sizeof *samples, compare_doubles);
    double median = (samples[(count - 1) / 2] + samples[count / 2]) / 2;
    free(samples);
    return median;
}

/* Not getrusage, whose peak starts from that of the parent process. */
static long peak_bytes(void) {
    FILE *status = fopen("/proc/self/status", "r");
    for (char line[256]; status && fgets(line, sizeof line, status);) {
        if (strncmp(line, "VmHWM:", 6) == 0) {
            fclose(status);
            return 1024 * strtol(line + 6, NULL, 10);
        }
    }
    bench_fail("/proc/self/status gives no peak memory");
}

int bench_main(int argc, char **argv, const bench_driver *driver) {
    bench_driver d = *driver;
    d.clock = d.clock ? d.clock : bench_clock;
    bench_job job = {.threads = 2};
    plan p = {.seconds = 0.2};
    job.problem = bench_load_problem(parse(argc, argv, &job, &p));
    const bench_csr *a = &job.problem.a;
    job.x = bench_allocate(a->cols, sizeof *job.x);
    if (d.load) {
        d.load(&job);
    }
    double setup_seconds = 0, seconds = median_seconds(&d, &job, p, &setup_seconds);
    long peak = peak_bytes();
    if (d.gather) {
        d.gather(&job);
    }
    double residual = bench_residual(&job.problem, job.x);
    if (!isfinite(residual)) {
        bench_fail("the answer is not finite");
    }
    printf("{\"seconds\": %g, \"setup_seconds\": %g, \"iterations\": %lld, \"evaluations\": %lld, "
           "\"residual\": %.9g, \"bytes_per_iteration\": %.0f, \"peak_bytes\": %ld, "
           "\"rows\": %d, \"cols\": %d, \"entries\": %d}\n",
           seconds, setup_seconds, (long long)job.iterations, (long long)job.evaluations, residual,
           job.bytes_per_iteration, peak, a->rows, a->cols, a->offsets ? a->offsets[a->rows] : 0);
    free(job.x);
    bench_free_problem(&job.problem);
    return 0;
}
