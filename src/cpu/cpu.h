/* The seam on OpenMP threads and vector instructions. */
#ifndef TW_CPU_CPU_H
#define TW_CPU_CPU_H

#include "backend/seam.h"

/* `instructions` is avx512, avx2 or portable; or NULL for the best that this CPU has. */
talweg_code tw_cpu_open(const char *instructions, int threads, tw_backend **backend,
                        talweg_error *error);

#endif
