/* Sweeps with no product, with one that is already in a vector, or with a diagonal matrix. */
#include "operator.cuh"
#include "sweep.cuh"

namespace tw {

struct stored_view {
    static constexpr product_kind kind = STORED;
    const double *values;
    bool is_diagonal;

    __device__ double product(const double *x, int64_t row, int64_t rows) const {
        if (!values || row >= rows) {
            return 0;
        }
        return is_diagonal ? __ldg(values + row) * __ldg(x + row) : __ldg(values + row);
    }
};

void run_stored(backend &gpu, const tw_sweep &sweep, const double *product) {
    launch_sweep(gpu, sweep, stored_view{product, false});
}

struct diagonal_multiplier : multiplier {
    const double *values;

    void run(backend &gpu, const tw_sweep &sweep) override {
        launch_sweep(gpu, sweep, stored_view{values, true});
    }
};

multiplier *make_diagonal(backend &gpu, const talweg_matrix &matrix) {
    auto *made = create<diagonal_multiplier>(gpu);
    if (made) {
        made->values = upload(gpu, made, matrix.values, matrix.rows, "a diagonal matrix");
    }
    return made;
}

} // namespace tw
