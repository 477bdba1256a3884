/* Minimises an objective that a kernel evaluates, so that no vector leaves the GPU:
 *
 *     f(x) = the sum of exp(x_i) - c_i x_i,  which is least at x_i = log c_i.
 *
 * nvcc -cudart shared device_objective.cu $(pkg-config --cflags --libs talweg) && ./a.out [N] */
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cuda_runtime.h>
#include <talweg/talweg.h>
#include <vector>

constexpr int threads = 256;
constexpr int most_blocks = 1024;

__host__ __device__ static double coefficient(int64_t i) {
    return 1 + static_cast<double>(i % 10);
}

/* A fixed order of additions gives the same bits in every run, which atomicAdd would not. */
__device__ static void store_block_sum(double own, double *sum) {
    __shared__ double parts[threads];
    parts[threadIdx.x] = own;
    for (unsigned half = threads / 2; half > 0; half /= 2) {
        __syncthreads();
        if (threadIdx.x < half) {
            parts[threadIdx.x] += parts[threadIdx.x + half];
        }
    }
    if (threadIdx.x == 0) {
        *sum = parts[0];
    }
}

__global__ void evaluate_terms(int64_t n, const double *x, double *gradient, double *block_sums) {
    double sum = 0;
    for (int64_t i = blockIdx.x * threads + threadIdx.x; i < n; i += int64_t{gridDim.x} * threads) {
        double growth = exp(x[i]);
        sum += growth - coefficient(i) * x[i];
        gradient[i] = growth - coefficient(i);
    }
    store_block_sum(sum, block_sums + blockIdx.x);
}

__global__ void add_blocks(unsigned blocks, const double *block_sums, double *value) {
    double sum = 0;
    for (unsigned block = threadIdx.x; block < blocks; block += threads) {
        sum += block_sums[block];
    }
    store_block_sum(sum, value);
}

/* x, value and gradient are on the device. It queues its work on the solver's stream, and returns.
 * The launches could equally be written with <<<blocks, threads, 0, queue>>>. */
static int evaluate(void *block_sums, int64_t n, const double *x, double *value, double *gradient,
                    void *stream) {
    auto *queue = static_cast<cudaStream_t>(stream);
    auto *sums = static_cast<double *>(block_sums);
    unsigned blocks = n / threads < most_blocks ? n / threads + 1 : most_blocks;
    void *terms[] = {&n, &x, &gradient, &sums};
    void *total[] = {&blocks, &sums, &value};
    return cudaLaunchKernel(evaluate_terms, blocks, threads, terms, 0, queue) != cudaSuccess ||
           cudaLaunchKernel(add_blocks, 1, threads, total, 0, queue) != cudaSuccess;
}

static bool minimize(void *block_sums, std::vector<double> &x, talweg_error *error) {
    talweg_objective *objective = nullptr;
    talweg_solver *solver = nullptr;
    bool ran = !talweg_objective_from_callback(static_cast<int64_t>(x.size()), evaluate, block_sums,
                                               TALWEG_DEVICE, &objective, error) &&
               !talweg_solver_create_minimize(objective, nullptr, &solver, error) &&
               !talweg_solver_run(solver, nullptr, nullptr, x.data(), error);
    if (ran) {
        const talweg_result *result = talweg_solver_result(solver);
        std::printf("%s after %lld iterations on %s\n", talweg_status_name(result->status),
                    static_cast<long long>(result->iterations), result->device);
    }
    talweg_solver_destroy(solver);
    talweg_objective_destroy(objective);
    return ran;
}

int main(int argc, char **argv) {
    long long n = argc > 1 ? std::strtoll(argv[1], nullptr, 10) : 10000;
    std::vector<double> x(n > 0 ? n : 1);
    talweg_error error = {TALWEG_OK, "cudaMalloc failed"};
    int devices = 0;
    void *block_sums = nullptr;
    bool ran = !talweg_cuda_device_count(&devices, &error) &&
               cudaMalloc(&block_sums, most_blocks * sizeof(double)) == cudaSuccess &&
               minimize(block_sums, x, &error);
    cudaFree(block_sums);
    if (!ran) {
        (void)std::fprintf(stderr, "%s\n", error.message);
        return EXIT_FAILURE;
    }
    double worst = 0;
    for (size_t i = 0; i < x.size(); i++) {
        worst = std::fmax(worst, std::fabs(x[i] - std::log(coefficient(static_cast<int64_t>(i)))));
    }
    std::printf("largest error in x: %.1e\n", worst);
    return worst < 1e-6 ? EXIT_SUCCESS : EXIT_FAILURE;
}
