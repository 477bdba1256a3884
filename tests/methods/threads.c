/* The same input gives the same bits, whatever the threads do. */
#include "methods/problem.h"
#include "methods/shapes.h"

#include <pthread.h>

static void expect_same_bits(problem p, const char *methods) {
    p.a = NULL; /* other tests check the answer */
    p.f = NULL;
    FOR_EACH_METHOD(method, p.task) {
        if (!among(method, methods)) {
            continue;
        }
        talweg_options options = options_for(method);
        options.max_iterations = 7;
        options.lambda_min = among(method, "aligned") ? 0.1 : options.lambda_min;
        options.threads = 1;
        outcome alone = run(&p, options);
        for (options.threads = 2; options.threads <= 3; options.threads++) {
            outcome o = run(&p, options);
            cr_expect(o.result.threads == options.threads, "%s ran on %d threads", o.label,
                      o.result.threads);
            cr_expect(same_bits(p.n, o.x, alone.x) &&
                          o.result.objective == alone.result.objective &&
                          o.result.gradient_norm == alone.result.gradient_norm,
                      "%s differs on %d threads", o.label, options.threads);
        }
    }
    scratch_release();
}

static problem large(talweg_task task, const talweg_matrix *matrix, const char *name) {
    return (problem){.name = name,
                     .task = task,
                     .n = talweg_matrix_cols(matrix),
                     .matrix = matrix,
                     .b = drawn(talweg_matrix_rows(matrix), -1, 1)};
}

static void need_cpu(void) {
    if (on_cuda()) {
        cr_skip_test("for the CPU only");
    }
}

Test(threads, solves_do_not_depend_on_the_thread_count) {
    need_cpu();
    const char *specs[] = {"poisson3d:n=29,storage=sparse", "poisson2d:171", "diagonal:40001"};
    for (int k = 0; k < COUNT(specs); k++) {
        expect_same_bits(large(TALWEG_SOLVE, generated(specs[k]), specs[k]),
                         "cg bb2 aligned mean-gradient nh5 lbfgs");
    }
    for (shape kind = VARYING_BAND; kind < SHAPES; kind++) {
        const talweg_matrix *a = matrix_of(positive_definite_shape(kind, 20011), AS_CSR32);
        expect_same_bits(large(TALWEG_SOLVE, a, shape_name(kind)), "cg bb2");
    }
    const talweg_matrix *a = matrix_of(positive_definite_shape(FAR_SCATTER, 90001), AS_CSR32);
    expect_same_bits(large(TALWEG_SOLVE, a, "scattered"), "cg bb2");
    for (form as = AS_ROW_MAJOR; as <= AS_COLUMN_MAJOR; as++) {
        a = matrix_of(positive_definite_shape(FAR_SCATTER, 601), as);
        expect_same_bits(large(TALWEG_SOLVE, a, "dense"), "cg bfgs");
    }
}

Test(threads, least_squares_do_not_depend_on_the_thread_count) {
    need_cpu();
    const char *specs[] = {"random:m=50001,n=1001,per-row=5", "random:m=2001,n=25001,per-row=50",
                           "random:m=60001,n=60000,per-row=50"};
    for (int k = 0; k < COUNT(specs); k++) {
        expect_same_bits(large(TALWEG_LSTSQ, generated(specs[k]), specs[k]), "lsmr lsqr cg bb1");
    }
    for (talweg_layout layout = TALWEG_ROW_MAJOR; layout <= TALWEG_COLUMN_MAJOR; layout++) {
        talweg_matrix *a = NULL;
        MUST(talweg_matrix_from_dense(5003, 101, drawn(5003L * 101, -1, 1), layout, &a, &error));
        expect_same_bits(large(TALWEG_LSTSQ, keep_matrix(a), "dense"), "lsmr cg");
    }
}

Test(threads, minimisations_do_not_depend_on_the_thread_count) {
    need_cpu();
    for (int k = 0; talweg_test_function_name(k); k++) {
        expect_same_bits(built_in(talweg_test_function_name(k), 30001, 0.1), "bb1 nh5 lbfgs");
    }
    enum { ROWS = 30001, N = 501 };
    double *labels = filled(ROWS, 0);
    for (int i = 0; i < ROWS; i++) {
        labels[i] = (double)draw_below(2);
    }
    talweg_objective *logistic = NULL;
    MUST(
        talweg_objective_logistic(generated("random:m=30001,n=501"), labels, 1, &logistic, &error));
    problem p = {
        .name = "logistic", .task = TALWEG_MINIMIZE, .n = N, .objective = keep_objective(logistic)};
    expect_same_bits(p, "lbfgs");
}

typedef struct job {
    const problem *problem;
    talweg_options options;
    double *x;
    talweg_code code;
} job;

static void *do_job(void *argument) {
    job *j = argument;
    for (int round = 0; round < 3 && j->code == TALWEG_OK; round++) {
        talweg_solver *solver = NULL;
        j->code = create_solver(j->problem, &j->options, &solver, NULL);
        if (j->code == TALWEG_OK) {
            j->code = talweg_solver_run(solver, j->problem->b, j->problem->x0, j->x, NULL);
        }
        talweg_solver_destroy(solver);
    }
    return NULL;
}

Test(threads, two_solvers_in_two_threads_may_share_a_problem) {
    const talweg_matrix *a =
        generated(thorough() ? "poisson2d:150,storage=sparse" : "poisson2d:12,storage=sparse");
    FOR_EACH_TASK(task, TALWEG_MINIMIZE) {
        problem p = task == TALWEG_MINIMIZE ? built_in("rosenbrock", talweg_matrix_rows(a), 0.1)
                                            : large(task, a, "poisson");
        job jobs[2];
        pthread_t threads[2];
        for (int k = 0; k < 2; k++) {
            jobs[k] = (job){&p, options_for(k ? "bb1" : NULL), filled(p.n, NAN), TALWEG_OK};
            jobs[k].options.max_iterations = 12;
            cr_assert(pthread_create(&threads[k], NULL, do_job, &jobs[k]) == 0);
        }
        for (int k = 0; k < 2; k++) {
            cr_assert(pthread_join(threads[k], NULL) == 0 && jobs[k].code == TALWEG_OK);
            cr_expect(same_bits(p.n, jobs[k].x, run(&p, jobs[k].options).x));
        }
    }
}
