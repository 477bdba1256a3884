/* Textbook Krylov iterates, for sparse problems of any size. */
#ifndef TESTS_METHODS_KRYLOV_H
#define TESTS_METHODS_KRYLOV_H

#include "methods/problem.h"

/* x after so many steps with the preconditioner m, which may be NULL. For lsmr that is conjugate
 * residuals on the normal equations; for every other method, conjugate gradients. */
double *textbook_iterate(const problem *p, const char *method, const plain *m, int64_t steps);

#endif
