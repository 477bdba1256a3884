/* Fails each host allocation in turn. Link it with talweg_use_failing_allocator(NAME) in CMake.
 * It sees what the library and the test allocate, but not what other shared libraries do. */
#ifndef TESTS_SUPPORT_FAILING_ALLOCATOR_H
#define TESTS_SUPPORT_FAILING_ALLOCATOR_H

#include <talweg/talweg.h>

/* Does some work, releases all that it made, and returns the first error. */
typedef talweg_code (*allocating_fn)(void *user, talweg_error *error);

/* Runs `work` with its first allocation failing, then its second, and so on until it succeeds.
 * Asserts that it allocates, that each failure gives TALWEG_ERROR_MEMORY with a message, and that
 * no run leaks. Returns the number of allocations. */
int64_t fail_each_allocation(allocating_fn work, void *user);

#endif
