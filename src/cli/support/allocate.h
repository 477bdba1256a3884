/* The program's memory. All of it is released with free(). */
#ifndef TW_CLI_ALLOCATE_H
#define TW_CLI_ALLOCATE_H

#include <stdlib.h>
#include <talweg/talweg.h>

/* For small things, such as names and chart points: these two end the program if they fail. */
__attribute__((returns_nonnull)) void *tw_resize(void *block, size_t count, size_t size);
__attribute__((format(printf, 1, 2), returns_nonnull)) char *tw_format(const char *format, ...);

/* n copies of `value`, or an error with the bytes needed and available. All ranks call it. */
talweg_code tw_vector_create(int64_t n, double value, const char *what, double **vector,
                             talweg_error *error);

/* Refuses what this process has no memory for. */
talweg_code tw_require_bytes(double bytes, const char *what, talweg_error *error);

#endif
