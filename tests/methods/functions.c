#include "methods/functions.h"

static double valley(int power, int64_t n, const double *x, double *g) {
    long double f = 0;
    for (int64_t i = 0; i + 1 < n; i += 2) {
        double u = x[i];
        double lower_power = power == 2 ? u : u * u;
        double gap = x[i + 1] - u * lower_power;
        f += 100 * gap * gap + (1 - u) * (1 - u);
        g[i] += -200 * gap * power * lower_power - 2 * (1 - u);
        g[i + 1] += 200 * gap;
    }
    return (double)f;
}

double rosenbrock(int64_t n, const double *x, double *g) {
    return valley(2, n, x, g);
}

static double white_holst(int64_t n, const double *x, double *g) {
    return valley(3, n, x, g);
}

static double sine_cosine(int64_t n, const double *x, double *g) {
    long double f = 0;
    for (int64_t i = 0; i + 1 < n; i += 2) {
        double u = x[i];
        double v = x[i + 1];
        double q = u * u + v * v + u * v;
        f += q * q + sin(u) * sin(u) + cos(v) * cos(v);
        g[i] += 2 * q * (2 * u + v) + sin(2 * u);
        g[i + 1] += 2 * q * (2 * v + u) - sin(2 * v);
    }
    return (double)f;
}

static double beale(int64_t n, const double *x, double *g) {
    const double c[] = {1.5, 2.25, 2.625};
    long double f = 0;
    for (int64_t i = 0; i + 1 < n; i += 2) {
        for (int j = 1; j <= 3; j++) {
            double factor = 1 - pow(x[i + 1], j);
            double gap = c[j - 1] - x[i] * factor;
            f += gap * gap;
            g[i] -= 2 * gap * factor;
            g[i + 1] += 2 * gap * x[i] * j * pow(x[i + 1], j - 1);
        }
    }
    return (double)f;
}

static double qp1(int64_t n, const double *x, double *g) {
    double excess = dot(n, x, x) - 0.5;
    long double f = excess * excess;
    for (int64_t i = 0; i < n; i++) {
        double gap = i < n - 1 ? x[i] * x[i] - 2 : 0;
        f += gap * gap;
        g[i] += 4 * x[i] * (gap + excess);
    }
    return (double)f;
}

double bowl(int64_t n, const double *x, double *g) {
    double f = 0;
    for (int64_t i = 0; i < n; i++) {
        double weight = 1 + 20 * (double)i / (double)n;
        double u = x[i] - sin((double)i + 1);
        double link = x[i] - x[(i + 1) % n];
        f += weight * u * u / 2 + u * u * u * u / 4 + link * link / 2;
        g[i] += weight * u + u * u * u + link;
        g[(i + 1) % n] -= link;
    }
    return f;
}

const test_function test_functions[TEST_FUNCTIONS] = {
    {"rosenbrock", rosenbrock, {-1.2, 1}, {10, 100, 1000}},
    {"white-holst", white_holst, {-1.2, 1}, {10, 50}},
    {"sincos", sine_cosine, {3, 0.1}, {50, 100, 1000}},
    {"beale", beale, {1, 0.8}, {2, 5}},
    {"qp1", qp1, {1, 1}, {100, 1000}},
};

double least_value(const char *name, int64_t n) {
    if (among(name, "qp1")) {
        return 4 * (double)n - 10 + 6.25 / (double)n;
    }
    return among(name, "sincos") ? 0.773199056493 * floor((double)n / 2) : 0;
}
