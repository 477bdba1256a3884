/* Vectors and seeded draws for tests. What is made here lives until scratch_release() or exit. */
#ifndef TESTS_SUPPORT_SCRATCH_H
#define TESTS_SUPPORT_SCRATCH_H

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>
#include <talweg/talweg.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* For a call whose last argument is &error. */
#define MUST(call)                                                                                 \
    do {                                                                                           \
        talweg_error error = {0};                                                                  \
        cr_assert((call) == TALWEG_OK, "%s: %s", #call, error.message);                            \
    } while (0)

/* Likewise, for a call that must fail with `expected` and a message that holds `words`. */
#define REFUSED(call, expected, words)                                                             \
    do {                                                                                           \
        talweg_error error = {0};                                                                  \
        talweg_code returned = (call);                                                             \
        cr_expect(returned == (expected) && error.code == (expected) &&                            \
                      strstr(error.message, (words)),                                              \
                  "%s gave %d, '%s'; expected '%s'", #call, returned, error.message, (words));     \
    } while (0)

/* Zeroed memory. */
void *scratch(int64_t count, size_t size);
void *scratch_copy(const void *source, int64_t count, size_t size);
__attribute__((format(printf, 1, 2))) const char *scratch_text(const char *format, ...);
talweg_matrix *keep_matrix(talweg_matrix *matrix);
void *keep(void *object, void (*destroy)(void *));
void scratch_release(void);

void reseed(int64_t seed);
double draw(double low, double high);
int64_t draw_below(int64_t limit);

double *filled(int64_t n, double value);
double *drawn(int64_t n, double low, double high);

/* a u + b v */
double *combined(int64_t n, double a, const double *u, double b, const double *v);
double *scaled(int64_t n, double a, const double *u);

/* Sums are taken in long double, whose range holds the square of any double. */
double dot(int64_t n, const double *u, const double *v);
double norm(int64_t n, const double *u);

/* |u - v| / |v|, or |u| if v is zero. */
double distance(int64_t n, const double *u, const double *v);

bool all_finite(int64_t n, const double *u);
bool same_bits(int64_t n, const double *u, const double *v);

static inline bool near(double value, double expected, double relative) {
    return fabs(value - expected) <= relative * fabs(expected);
}

#endif
