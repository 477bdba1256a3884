/* Compressed rows in device memory. Their columns may be unsorted, and may repeat. */
#ifndef TW_CUDA_CSR_CUH
#define TW_CUDA_CSR_CUH

#include "long_rows.cuh"

namespace tw {

/* The first index in the range at which is_before is false; it must be false from there on. */
template <class Test> __device__ int64_t partition_point(span range, Test is_before) {
    while (range.begin < range.end) {
        int64_t middle = range.begin + (range.end - range.begin) / 2;
        if (is_before(middle)) {
            range.begin = middle + 1;
        } else {
            range.end = middle;
        }
    }
    return range.begin;
}

struct device_csr {
    int64_t rows, cols, entries;
    index_array offsets, columns;
    const double *values;

    __device__ span row(int64_t i) const {
        return {offsets[i], offsets[i + 1]};
    }

    __device__ int64_t row_of(int64_t entry) const {
        return partition_point({0, rows}, [&](int64_t i) { return offsets[i + 1] <= entry; });
    }
};

inline device_csr on_device(const tw_csr &csr) {
    return {csr.rows,
            csr.cols,
            csr.entries,
            {csr.offsets, csr.wide_offsets},
            {csr.columns, csr.wide_columns},
            csr.values};
}

/* Its columns never fall along a row; of repeats, the first holds their sum and the others zero. */
tw_csr transpose(backend &gpu, const void *owner, const tw_csr &csr);

/* Runs task(i, result) for each i below `count`, with `result` on the device, and fetches it. */
template <class Result, class Task>
Result gather(backend &gpu, int64_t count, Result result, Task task) {
    Result *shared = upload(gpu, &result, &result, 1, "a check of the matrix");
    for_each(gpu, count, [=] __device__(int64_t i) { task(i, *shared); });
    copy_and_wait(gpu, &result, shared, 1);
    release_owned(gpu, &result);
    return result;
}

} // namespace tw

#endif
