#include "support/scratch.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct kept {
    struct kept *older;
    void *object;
    void (*destroy)(void *);
} kept;

static kept *newest;

void *keep(void *object, void (*destroy)(void *)) {
    kept *item = malloc(sizeof *item);
    if (!item || !object) {
        abort();
    }
    *item = (kept){newest, object, destroy};
    newest = item;
    return object;
}

void *scratch(int64_t count, size_t size) {
    return keep(calloc(count > 0 ? (size_t)count : 1, size), free);
}

void *scratch_copy(const void *source, int64_t count, size_t size) {
    return source ? memcpy(scratch(count, size), source, (size_t)count * size) : NULL;
}

const char *scratch_text(const char *format, ...) {
    char *text = NULL;
    va_list values;
    va_start(values, format);
    int length = vasprintf(&text, format, values);
    va_end(values);
    cr_assert(length >= 0);
    return keep(text, free);
}

static void destroy_matrix(void *matrix) {
    talweg_matrix_destroy(matrix);
}

talweg_matrix *keep_matrix(talweg_matrix *matrix) {
    return keep(matrix, destroy_matrix);
}

__attribute__((destructor)) void scratch_release(void) {
    while (newest) {
        kept *item = newest;
        newest = item->older;
        item->destroy(item->object);
        free(item);
    }
}

void reseed(int64_t seed) {
    srand48(seed);
    (void)drand48(); /* the first draw follows the seed too closely */
}

double draw(double low, double high) {
    return low + (high - low) * drand48();
}

int64_t draw_below(int64_t limit) {
    return (int64_t)draw(0, (double)limit);
}

double *filled(int64_t n, double value) {
    double *u = scratch(n, sizeof *u);
    for (int64_t i = 0; i < n; i++) {
        u[i] = value;
    }
    return u;
}

double *drawn(int64_t n, double low, double high) {
    double *u = scratch(n, sizeof *u);
    for (int64_t i = 0; i < n; i++) {
        u[i] = draw(low, high);
    }
    return u;
}

double *combined(int64_t n, double a, const double *u, double b, const double *v) {
    double *w = scratch(n, sizeof *w);
    for (int64_t i = 0; i < n; i++) {
        w[i] = a * u[i] + b * v[i];
    }
    return w;
}

double *scaled(int64_t n, double a, const double *u) {
    return combined(n, a, u, 0, u);
}

static long double long_dot(int64_t n, const double *u, const double *v) {
    long double sum = 0;
    for (int64_t i = 0; i < n; i++) {
        sum += (long double)u[i] * v[i];
    }
    return sum;
}

double dot(int64_t n, const double *u, const double *v) {
    return (double)long_dot(n, u, v);
}

double norm(int64_t n, const double *u) {
    return (double)sqrtl(long_dot(n, u, u));
}

double distance(int64_t n, const double *u, const double *v) {
    double size = norm(n, v);
    return norm(n, combined(n, 1, u, -1, v)) / (size > 0 ? size : 1);
}

bool all_finite(int64_t n, const double *u) {
    return isfinite(norm(n, scaled(n, 0, u)));
}

bool same_bits(int64_t n, const double *u, const double *v) {
    return memcmp((const char *)u, (const char *)v, (size_t)n * sizeof *u) == 0;
}
