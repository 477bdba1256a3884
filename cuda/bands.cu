/* Sweeps with a symmetric matrix on few diagonals, of which the upper ones are stored. */
#include "operator.cuh"
#include "sweep.cuh"

namespace tw {

struct bands_view {
    static constexpr product_kind kind = BANDS;
    const double *values;
    const int64_t *offsets;
    int64_t stride;
    int count;

    __device__ double product(const double *x, int64_t row, int64_t rows) const {
        if (row >= rows) {
            return 0;
        }
        double sum = __ldg(values + row) * __ldg(x + row);
#pragma unroll 3
        for (int k = 1; k < count; k++) {
            int64_t offset = __ldg(offsets + k);
            const double *entry = values + k * stride + row;
            sum += row >= offset ? __ldg(entry - offset) * __ldg(x + row - offset) : 0;
            sum += row + offset < rows ? __ldg(entry) * __ldg(x + row + offset) : 0;
        }
        return sum;
    }
};

struct bands_multiplier : multiplier {
    bands_view view;

    void run(backend &gpu, const tw_sweep &sweep) override {
        launch_sweep(gpu, sweep, view);
    }
};

multiplier *make_bands(backend &gpu, const tw_packed &packed) {
    auto *made = create<bands_multiplier>(gpu);
    if (made) {
        const tw_bands &bands = packed.bands;
        const char *what = "the packed matrix";
        made->view = {upload(gpu, made, bands.values, bands.count * bands.stride, what),
                      upload(gpu, made, bands.offsets, bands.count, what), bands.stride,
                      bands.count};
    }
    return made;
}

} // namespace tw
