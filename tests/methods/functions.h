/* Andrei's test functions, written apart from the library's. */
#ifndef TESTS_METHODS_FUNCTIONS_H
#define TESTS_METHODS_FUNCTIONS_H

#include "methods/problem.h"

typedef struct test_function {
    const char *name;
    function f;
    double start[2];
    int64_t sizes[3]; /* those of the published experiment; 0 after the last */
} test_function;

enum { TEST_FUNCTIONS = 5 };
extern const test_function test_functions[TEST_FUNCTIONS];

double least_value(const char *name, int64_t n);

double rosenbrock(int64_t n, const double *x, double *g);

/* Strictly convex, not quadratic, and with no two variables alike. */
double bowl(int64_t n, const double *x, double *g);

#endif
