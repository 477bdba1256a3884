/* Minimises a function of your own, after checking its gradient against differences. */
#include <stdio.h>
#include <talweg/talweg.h>

enum { N = 100 };

/* A chain of Rosenbrock valleys, least at x = (1, ..., 1). `user` points to their steepness. */
static int valleys(void *user, int64_t n, const double *x, double *value, double *gradient,
                   void *stream) {
    (void)stream;
    double steepness = *(const double *)user;
    *value = 0;
    gradient[0] = 0;
    for (int64_t i = 0; i + 1 < n; i++) {
        double across = x[i + 1] - x[i] * x[i];
        double along = 1 - x[i];
        *value += steepness * across * across + along * along;
        gradient[i] += -4 * steepness * across * x[i] - 2 * along;
        gradient[i + 1] = 2 * steepness * across;
    }
    return 0;
}

static bool failed(talweg_code code, const talweg_error *error) {
    if (code != TALWEG_OK) {
        fprintf(stderr, "%s\n", error->message);
    }
    return code != TALWEG_OK;
}

static bool gradient_is_right(const talweg_objective *objective, const double *x) {
    talweg_error error;
    double mismatch = 0;
    if (failed(talweg_objective_check_gradient(objective, x, &mismatch, &error), &error)) {
        return false;
    }
    printf("the gradient differs from central differences by %.1e\n", mismatch);
    return mismatch < 1e-5;
}

static bool minimize(const talweg_objective *objective, double *x) {
    talweg_options options = talweg_default_options();
    options.method = "lbfgs";
    options.atol = 1e-8;

    talweg_error error;
    talweg_solver *solver = NULL;
    bool converged = false;
    if (!failed(talweg_solver_create_minimize(objective, &options, &solver, &error), &error) &&
        !failed(talweg_solver_run(solver, NULL, x, x, &error), &error)) {
        const talweg_result *result = talweg_solver_result(solver);
        printf("%s after %lld evaluations: x = %.4f ... %.4f\n", talweg_status_name(result->status),
               (long long)result->evaluations, x[0], x[N - 1]);
        converged = result->status == TALWEG_CONVERGED;
    }
    talweg_solver_destroy(solver);
    return converged;
}

int main(void) {
    double steepness = 100;
    double x[N];
    talweg_random_uniform(1, 0, 0.5, N, x);

    talweg_error error;
    talweg_objective *objective = NULL;
    talweg_code code =
        talweg_objective_from_callback(N, valleys, &steepness, TALWEG_HOST, &objective, &error);
    bool solved =
        !failed(code, &error) && gradient_is_right(objective, x) && minimize(objective, x);
    talweg_objective_destroy(objective);
    return solved ? 0 : 1;
}
