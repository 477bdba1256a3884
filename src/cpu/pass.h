/* One pass over memory: what sweep.c decides on, and the threads' jobs that carry it out. */
#ifndef TW_CPU_PASS_H
#define TW_CPU_PASS_H

#include "cpu/backend.h"

/* The product comes from `op`, or else `whole`, or else `parts_of`. */
typedef struct tw_pass {
    tw_cpu *cpu;
    tw_split split;
    const tw_sweep *sweep;
    const tw_cpu_operator *op;
    const double *whole;
    const tw_cpu_operator *parts_of;
    const tw_sweep *update;  /* runs ahead */
    const double *scattered; /* the input of a transposed product that follows */
} tw_pass;

/* Each is a tw_job on a tw_pass. The first runs the sweep over chunks. The second scatters the rows
 * of parts; with a sweep, as that goes. The third keeps the product in the operator's `whole`. */
void tw_sweep_job(void *pass, int first, int last);
void tw_scatter_job(void *pass, int first, int last);
void tw_whole_product_job(void *pass, int first, int last);

/* Fills in the ghosts of `input`, if the operator has a halo. */
void tw_cpu_exchange(const tw_cpu_operator *op, double *input);

#endif
