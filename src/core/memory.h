/* Host memory. Everything from here is released with free(). */
#ifndef TW_CORE_MEMORY_H
#define TW_CORE_MEMORY_H

#include <stdlib.h>
#include <talweg/talweg.h>

/* count * size uninitialised bytes, on a cache line and, if large, on huge pages. On failure it
 * returns NULL with a TALWEG_ERROR_MEMORY that names `what` and the bytes needed and available. */
void *tw_allocate(int64_t count, size_t size, const char *what, talweg_error *error);
void *tw_allocate_zeroed(int64_t count, size_t size, const char *what, talweg_error *error);

/* As realloc: the old block survives a failure, and the new one has only malloc's alignment. */
void *tw_reallocate(void *block, int64_t count, size_t size, const char *what, talweg_error *error);

/* What this process can still get, within its control group and address-space limits. */
int64_t tw_available_memory(void);

/* Refuses, before any work, what would not fit. A double, because a product of sizes may overflow.
 */
talweg_code tw_require_memory(double bytes, const char *what, talweg_error *error);

#endif
