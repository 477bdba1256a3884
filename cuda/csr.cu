/* Sweeps with compressed rows that stay where the caller put them. */
#include "csr.cuh"
#include "operator.cuh"
#include "sweep.cuh"

namespace tw {

struct csr_view {
    static constexpr product_kind kind = CSR;
    index_array offsets;
    entry_list entries;
    int lanes; /* that share a row of the usual length: a power of two */

    __device__ static span from_lane(span own, int source) {
        return {__shfl_sync(all_lanes, own.begin, source), __shfl_sync(all_lanes, own.end, source)};
    }

    /* The warp goes through its 32 rows a few at a time, and hands each sum to the row's lane. */
    __device__ double short_dots(const double *x, span own) const {
        int at_once = warp_size / lanes;
        double result = 0;
        for (int pass = 0; pass < lanes; pass++) {
            span row = from_lane(own, pass * at_once + lane() / lanes);
            double sum = warp_sum(entries.partial_dot(x, row, lane() % lanes, lanes), lanes);
            sum = __shfl_sync(all_lanes, sum, lane() % at_once * lanes);
            result = lane() / at_once == pass ? sum : result;
        }
        return result;
    }

    __device__ double product(const double *x, int64_t row, int64_t rows) const {
        span own = row < rows ? span{offsets[row], offsets[row + 1]} : span{};
        bool is_long = own.end - own.begin > int64_t{warp_size} * lanes;
        double result = short_dots(x, is_long ? span{} : own);
        for (unsigned left = __ballot_sync(all_lanes, is_long); left != 0; left &= left - 1) {
            int source = __ffs(static_cast<int>(left)) - 1;
            double sum = entries.row_dot(x, from_lane(own, source));
            result = lane() == source ? sum : result;
        }
        return result;
    }
};

struct csr_multiplier : multiplier {
    csr_view view;

    void run(backend &gpu, const tw_sweep &sweep) override {
        sum_pieces(gpu, view.entries, sweep);
        launch_sweep(gpu, sweep, view);
    }
};

static int lanes_for(const tw_csr &csr) {
    int lanes = 1;
    while (lanes < piece_size / warp_size && lanes * csr.rows < csr.entries / 2) {
        lanes *= 2;
    }
    return lanes;
}

multiplier *make_csr(backend &gpu, const tw_csr &csr) {
    auto *made = create<csr_multiplier>(gpu);
    if (!made) {
        return nullptr;
    }
    device_csr a = on_device(csr);
    made->view = {a.offsets, {a.columns, a.values, a.entries, nullptr, nullptr}, lanes_for(csr)};
    unsigned very_long = gather(gpu, a.rows, 0U, [=] __device__(int64_t i, unsigned &found) {
        if (a.offsets[i + 1] - a.offsets[i] > longest_for_a_warp) {
            atomicOr(&found, 1U);
        }
    });
    if (very_long) {
        spread_rows(gpu, made, made->view.entries, a.rows,
                    [=] __device__(int64_t i) { return a.row(i); });
    }
    return made;
}

} // namespace tw
