/* The transpose of device arrays, by a stable merge sort: no atomics, so always the same order. */
#include "csr.cuh"

namespace tw {

/* An entry's key is its column above its row. */
struct keyed_entries {
    int64_t *keys;
    double *values;
};

constexpr int row_bits = 32;

/* Merges neighbouring sorted runs: each entry moves past those of the other run that precede it. */
static void merge_runs(backend &gpu, int64_t count, int64_t run, keyed_entries from,
                       keyed_entries to) {
    for_each(gpu, count, [=] __device__(int64_t k) {
        int64_t own = k & ~(run - 1);
        int64_t other = own ^ run;
        int64_t key = from.keys[k];
        int64_t bound = other < own ? key + 1 : key; /* ties keep their order */
        span others = {other, other + run < count ? other + run : count};
        int64_t passed =
            partition_point(others, [&](int64_t j) { return from.keys[j] < bound; }) - other;
        int64_t place = (own & ~run) + (k - own) + passed;
        to.keys[place] = key;
        to.values[place] = from.values[k];
    });
}

static void compress(backend &gpu, const device_csr &a, keyed_entries sorted, int64_t *offsets,
                     int32_t *columns, double *values) {
    for_each(gpu, a.cols + 1, [=] __device__(int64_t column) {
        offsets[column] = partition_point(
            {0, a.entries}, [&](int64_t k) { return sorted.keys[k] >> row_bits < column; });
    });
    for_each(gpu, a.entries, [=] __device__(int64_t k) {
        int64_t key = sorted.keys[k];
        bool is_first = k == 0 || sorted.keys[k - 1] != key;
        double sum = 0;
        for (int64_t j = k; is_first && j < a.entries && sorted.keys[j] == key; j++) {
            sum += sorted.values[j];
        }
        columns[k] = static_cast<int32_t>(key & UINT32_MAX);
        values[k] = sum;
    });
}

tw_csr transpose(backend &gpu, const void *owner, const tw_csr &csr) {
    if (csr.rows > TW_MAX_COLUMNS) {
        TW_NOTE_FAILURE(gpu, TALWEG_ERROR_INPUT,
                        "a transposed product takes at most %" PRId64 " rows, not %" PRId64,
                        TW_MAX_COLUMNS, csr.rows);
    }
    const char *what = "the transpose";
    device_csr a = on_device(csr);
    keyed_entries sides[2];
    for (keyed_entries &side : sides) {
        side = {allocate<int64_t>(gpu, owner, a.entries, what),
                allocate<double>(gpu, owner, a.entries, what)};
    }
    int64_t *keys = sides[0].keys;
    copy(gpu, sides[0].values, a.values, a.entries);
    for_each(gpu, a.entries,
             [=] __device__(int64_t k) { keys[k] = a.columns[k] << row_bits | a.row_of(k); });
    int sorted = 0;
    for (int64_t run = 1; run < a.entries; run *= 2, sorted = 1 - sorted) {
        merge_runs(gpu, a.entries, run, sides[sorted], sides[1 - sorted]);
    }
    wait(gpu);
    release(gpu, sides[1 - sorted].keys);

    auto *offsets = allocate<int64_t>(gpu, owner, a.cols + 1, what);
    auto *columns = allocate<int32_t>(gpu, owner, a.entries, what);
    double *values = sides[1 - sorted].values;
    compress(gpu, a, sides[sorted], offsets, columns, values);
    wait(gpu);
    release(gpu, sides[sorted].keys);
    release(gpu, sides[sorted].values);
    return {a.cols, a.rows, a.entries, offsets, columns, values, true, false};
}

} // namespace tw
