/* Prints the CPU's description, its streaming bandwidth on so many threads, and the GPUs' count. */
#include "../matrices.h"

#include <stdio.h>
#include <stdlib.h>
#include <talweg/talweg.h>

int main(int argc, char **argv) {
    if (argc != 2) {
        bench_fail("usage: %s THREADS", argv[0]);
    }
    char cpu[256];
    int64_t free_bytes;
    double bandwidth;
    int gpus;
    talweg_error error;
    if (talweg_device_describe("cpu", cpu, sizeof cpu, &free_bytes, &error) ||
        talweg_device_bandwidth("cpu", (int)strtol(argv[1], NULL, 10), &bandwidth, &error)) {
        bench_fail("%s", error.message);
    }
    talweg_cuda_device_count(&gpus, NULL);
    printf("%s\n{\"bandwidth\": %g, \"gpus\": %d}\n", cpu, bandwidth, gpus);
    return 0;
}
