#include "core/memory.h"

#include "core/error.h"

#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    CACHE_LINE = 64,
    HUGE_PAGE = 2 << 20,
    /* Asking the system what is free takes longer than a small solve. */
    WORTH_ASKING = 32 << 20
};

/* The number after `key` at the start of a line; -1 if there is none. */
static int64_t read_number(const char *path, const char *key) {
    FILE *file = fopen(path, "re");
    if (!file) {
        return -1;
    }
    int64_t number = -1;
    char line[256];
    while (number < 0 && fgets(line, sizeof line, file)) {
        if (strncmp(line, key, strlen(key)) == 0) {
            char *end = NULL;
            int64_t value = strtoll(line + strlen(key), &end, 10);
            number = end > line + strlen(key) ? value : -1;
        }
    }
    (void)fclose(file);
    return number;
}

static int64_t within_limit(int64_t available, int64_t limit, int64_t used) {
    if (limit < 0) {
        return available;
    }
    int64_t left = used > limit ? 0 : limit - (used > 0 ? used : 0);
    return left < available ? left : available;
}

int64_t tw_available_memory(void) {
    int64_t page = sysconf(_SC_PAGESIZE);
    int64_t kilobytes = read_number("/proc/meminfo", "MemAvailable:");
    int64_t available = kilobytes >= 0 ? kilobytes * 1024 : sysconf(_SC_PHYS_PAGES) * page;
    available = within_limit(available, read_number("/sys/fs/cgroup/memory.max", ""),
                             read_number("/sys/fs/cgroup/memory.stat", "anon "));
    available =
        within_limit(available, read_number("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""),
                     read_number("/sys/fs/cgroup/memory/memory.stat", "total_rss "));
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur <= INT64_MAX) {
        available = within_limit(available, (int64_t)limit.rlim_cur,
                                 read_number("/proc/self/statm", "") * page);
    }
    return available;
}

static talweg_code refuse(double bytes, const char *what, talweg_error *error) {
    return TW_FAIL(error, TALWEG_ERROR_MEMORY,
                   "not enough memory for %s: %.0f bytes needed, %" PRId64 " available", what,
                   bytes, tw_available_memory());
}

talweg_code tw_require_memory(double bytes, const char *what, talweg_error *error) {
    if (bytes < 0 || (bytes >= WORTH_ASKING && bytes > (double)tw_available_memory())) {
        return refuse(bytes, what, error);
    }
    return TALWEG_OK;
}

void *tw_allocate(int64_t count, size_t size, const char *what, talweg_error *error) {
    if (tw_require_memory((double)count * (double)size, what, error) != TALWEG_OK) {
        return NULL;
    }
    size_t bytes = (size_t)count * size;
    bool huge = bytes >= 2 * (size_t)HUGE_PAGE;
    void *block = NULL;
    if (posix_memalign(&block, huge ? HUGE_PAGE : CACHE_LINE, bytes ? bytes : 1) != 0) {
        (void)refuse((double)bytes, what, error);
        return NULL;
    }
#ifdef MADV_HUGEPAGE
    if (huge) {
        (void)madvise(block, bytes, MADV_HUGEPAGE); /* only a hint */
    }
#endif
    return block;
}

void *tw_allocate_zeroed(int64_t count, size_t size, const char *what, talweg_error *error) {
    void *block = tw_allocate(count, size, what, error);
    return block ? memset(block, 0, (size_t)count * size) : NULL;
}

void *tw_reallocate(void *block, int64_t count, size_t size, const char *what,
                    talweg_error *error) {
    if (tw_require_memory((double)count * (double)size, what, error) != TALWEG_OK) {
        return NULL;
    }
    size_t bytes = (size_t)count * size;
    void *moved = realloc(block, bytes ? bytes : 1);
    if (!moved) {
        (void)refuse((double)bytes, what, error);
    }
    return moved;
}
