#include "support/failing_allocator.h"

#include <criterion/criterion.h>
#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_LIVE_BLOCKS = 1 << 16 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static _Atomic int64_t calls;
static _Atomic int64_t failing_call; /* from 1; 0 outside a run */
static void *live[MOST_LIVE_BLOCKS];
static int live_count;

static bool fails_now(void) {
    if (failing_call == 0 || ++calls != failing_call) {
        return false;
    }
    errno = ENOMEM;
    return true;
}

static void *remember(void *block) {
    pthread_mutex_lock(&lock);
    if (block && failing_call != 0) {
        if (live_count == MOST_LIVE_BLOCKS) {
            abort();
        }
        live[live_count++] = block;
    }
    pthread_mutex_unlock(&lock);
    return block;
}

static void forget(const void *block) {
    pthread_mutex_lock(&lock);
    for (int i = live_count - 1; i >= 0; i--) {
        if (live[i] == block) {
            live[i] = live[--live_count];
            break;
        }
    }
    pthread_mutex_unlock(&lock);
}

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
int __real_posix_memalign(void **block, size_t alignment, size_t size);
char *__real_strdup(const char *text);
void __real_free(void *block);

void *__wrap_malloc(size_t size) {
    return fails_now() ? NULL : remember(__real_malloc(size));
}

void *__wrap_calloc(size_t count, size_t size) {
    return fails_now() ? NULL : remember(__real_calloc(count, size));
}

void *__wrap_realloc(void *block, size_t size) {
    if (fails_now()) {
        return NULL;
    }
    forget(block);
    return remember(__real_realloc(block, size));
}

int __wrap_posix_memalign(void **block, size_t alignment, size_t size) {
    int failure = fails_now() ? ENOMEM : __real_posix_memalign(block, alignment, size);
    if (!failure) {
        remember(*block);
    }
    return failure;
}

char *__wrap_strdup(const char *text) {
    return fails_now() ? NULL : remember(__real_strdup(text));
}

void __wrap_free(void *block) {
    forget(block);
    __real_free(block);
}

int64_t fail_each_allocation(allocating_fn work, void *user) {
    for (int64_t call = 1;; call++) {
        talweg_error error = {0};
        calls = 0;
        failing_call = call;
        talweg_code code = work(user, &error);
        failing_call = 0;
        cr_assert_eq(live_count, 0, "%d blocks leak when allocation %" PRId64 " fails", live_count,
                     call);
        if (calls < call) {
            cr_assert_eq(code, TALWEG_OK, "with no allocation failing: %s", error.message);
            cr_assert_gt(call, 1, "the work allocates nothing");
            return call - 1;
        }
        cr_assert(code == TALWEG_ERROR_MEMORY && error.code == code && strlen(error.message) > 0,
                  "allocation %" PRId64 " failed, which gave code %d and \"%s\"", call, code,
                  error.message);
    }
}
