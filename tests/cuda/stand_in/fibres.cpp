/* The threads of a block, as fibres that take turns in a fixed order.
 *
 * At a shuffle the turn goes round the warp; at a barrier or the kernel's end, round the block.
 * Either way, all have arrived by the time it is back at the first. */
#include "device.h"

#include <cstdio>
#include <cstdlib>
#include <ucontext.h>

dim3 threadIdx, blockIdx, blockDim, gridDim;

namespace stand_in {

constexpr unsigned most_threads = 256;
constexpr unsigned warp_size = 32;

enum class stop { shuffle, barrier, end };

struct fibre {
    ucontext_t context;
    void *jump[5];
    bool started;
    stop reached;
    unsigned shuffles;
};

static fibre fibres[most_threads], host;
alignas(64) static char stacks[most_threads][(64 << 10) + 192]; /* odd, to spread over the cache */
static const task *kernel;

[[noreturn]] static void give_up(const char *why) {
    (void)std::fprintf(stderr, "CUDA stand-in: %s (block %u, thread %u)\n", why, blockIdx.x,
                       threadIdx.x);
    std::abort();
}

static void fibre_main();

static void prepare(fibre &fresh) {
    getcontext(&fresh.context);
    fresh.context.uc_stack.ss_sp = stacks[&fresh - fibres];
    fresh.context.uc_stack.ss_size = sizeof stacks[0];
    makecontext(&fresh.context, fibre_main, 0);
}

/* swapcontext makes a system call each time, so the compiler's jumps are used where it has them. */
#if !defined(__clang__) || defined(__x86_64__)
__attribute__((noinline)) static void resume(fibre &to) {
    if (to.started) {
        __builtin_longjmp(to.jump, 1);
    }
    prepare(to);
    setcontext(&to.context);
}

__attribute__((noinline)) static void switch_fibre(fibre &from, fibre &to) {
    from.started = true;
    if (__builtin_setjmp(from.jump) == 0) {
        resume(to);
    }
}
#else
static void switch_fibre(fibre &from, fibre &to) {
    from.started = true;
    if (!to.started) {
        prepare(to);
    }
    swapcontext(&from.context, &to.context);
}
#endif

static void arrive(stop here) {
    unsigned own = threadIdx.x;
    bool opens_round = here == stop::shuffle ? own % warp_size == 0 : own == 0;
    if (!opens_round && fibres[own - 1].reached != here) {
        give_up("threads that must meet have diverged");
    }
    fibres[own].reached = here;
    unsigned next = here == stop::shuffle ? own - own % warp_size + (own + 1) % warp_size : own + 1;
    threadIdx.x = next == blockDim.x ? 0 : next;
    fibre &to = here == stop::end && next == blockDim.x ? host : fibres[threadIdx.x];
    if (&to != &fibres[own]) {
        switch_fibre(fibres[own], to);
    }
}

static void fibre_main() {
    for (;;) {
        fibres[threadIdx.x].shuffles = 0;
        (*kernel)();
        arrive(stop::end);
    }
}

void run_block(const task &thread) {
    if (blockDim.x == 0 || blockDim.x > most_threads) {
        give_up("the block's size is out of range");
    }
    kernel = &thread;
    threadIdx.x = 0;
    switch_fibre(host, fibres[0]);
}

const uint64_t *share_in_warp(uint64_t word) {
    /* Two sets, as the first lanes give their next words before the last have read these. */
    static uint64_t sets[2][warp_size];
    if (blockDim.x % warp_size != 0) {
        give_up("a shuffle needs whole warps");
    }
    uint64_t *words = sets[fibres[threadIdx.x].shuffles++ % 2];
    words[threadIdx.x % warp_size] = word;
    arrive(stop::shuffle);
    return words;
}

} // namespace stand_in

void __syncthreads() {
    stand_in::arrive(stand_in::stop::barrier);
}
