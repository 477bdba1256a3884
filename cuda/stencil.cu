/* Sweeps with the matrix-free stencil. */
#include "operator.cuh"
#include "sweep.cuh"

namespace tw {

struct stencil_view {
    static constexpr product_kind kind = STENCIL;
    tw_stencil stencil;

    /* A GPU divides 32-bit numbers several times faster. */
    __device__ static int64_t quotient(int64_t a, int64_t b) {
        return (a | b) <= UINT32_MAX ? static_cast<uint32_t>(a) / static_cast<uint32_t>(b) : a / b;
    }

    __device__ double neighbours(const double *point, int axis, int64_t at, int64_t stride) const {
        double weight = stencil.weights[1 + axis];
        return (at > 0 ? weight * __ldg(point - stride) : 0) +
               (at + 1 < stencil.size[axis] ? weight * __ldg(point + stride) : 0);
    }

    __device__ double product(const double *x, int64_t row, int64_t rows) const {
        if (row >= rows) {
            return 0;
        }
        const int64_t *size = stencil.size;
        int64_t line = quotient(row, size[0]);
        int64_t plane = quotient(line, size[1]);
        return stencil.weights[0] * __ldg(x + row) +
               neighbours(x + row, 0, row - line * size[0], 1) +
               neighbours(x + row, 1, line - plane * size[1], size[0]) +
               neighbours(x + row, 2, plane, size[0] * size[1]);
    }
};

struct stencil_multiplier : multiplier {
    stencil_view view;

    void run(backend &gpu, const tw_sweep &sweep) override {
        launch_sweep(gpu, sweep, view);
    }
};

multiplier *make_stencil(backend &gpu, const tw_stencil &stencil) {
    auto *made = create<stencil_multiplier>(gpu);
    if (made) {
        made->view = {stencil};
    }
    return made;
}

} // namespace tw
