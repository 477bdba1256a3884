/* Runs sweeps tile by tile, so that a tile's product is still in the cache when its formula reads
 * it. Two kinds of neighbouring sweeps share one pass over memory:
 *
 * - An update and the product after it. The update runs just far enough ahead of the product.
 * - A product and the transposed one after it. Each tile is scattered as soon as it is done. */
#include "backend/formulas.h"
#include "core/arithmetic.h"
#include "core/error.h"
#include "cpu/backend.h"

#include <string.h>

typedef void (*tw_rule)(const tw_frame *frame, tw_state *state, const double *sums);

#define NO_RULE(name, sums, use) {0, NULL},
#define RULE(name, sums, use) {sums, tw_##name##_rule},
static const struct {
    int sums;
    tw_rule rule;
} formulas[] = {TW_UPDATES(NO_RULE) TW_REDUCTIONS(RULE) TW_SCALAR_REDUCTIONS(RULE)};

/* One pass over memory. Its product comes from `op`, or else `whole`, or else `parts_of`. */
typedef struct pass {
    tw_cpu *cpu;
    tw_split split;
    const tw_sweep *sweep;
    const tw_cpu_operator *op;
    const double *whole;
    const tw_cpu_operator *parts_of;
    const tw_sweep *update;  /* runs ahead */
    const double *scattered; /* the input of a transposed product that follows */
} pass;

static void map_tile(const pass *p, const tw_sweep *sweep, int64_t tile, const double *product,
                     double *sums) {
    p->cpu->kernels->map[sweep->formula](
        &sweep->frame, tile * TW_TILE, tw_min((tile + 1) * TW_TILE, sweep->length), product, sums);
}

static void update_tiles(const pass *p, int64_t first, int64_t last) {
    for (int64_t tile = first; tile < last; tile++) {
        map_tile(p, p->update, tile, NULL, NULL);
    }
}

static void add_parts(const pass *p, int64_t tile, double *y) {
    const tw_cpu_operator *op = p->parts_of;
    memset(y, 0, TW_TILE * sizeof *y);
    for (int64_t part = 0; part < op->parts; part++) {
        p->cpu->kernels->add_multiple(tw_min(TW_TILE, op->cols - tile * TW_TILE), 1,
                                      op->partials + part * tw_staggered(op->cols) + tile * TW_TILE,
                                      y);
    }
}

static const double *product_tile(const pass *p, int64_t tile, double *buffer) {
    static const double zeros[TW_TILE];
    if (p->op) {
        p->cpu->kernels->multiply(p->op, tile, p->sweep->input, buffer);
        return buffer;
    }
    if (p->parts_of) {
        add_parts(p, tile, buffer);
        return buffer;
    }
    return p->whole ? p->whole + tile * TW_TILE : zeros;
}

static void exchange(const tw_cpu_operator *op, double *input) {
    if (op && op->halo) {
        for (int64_t k = 0; k < op->halo->send_count; k++) {
            op->sent[k] = input[op->halo->send_index[k]];
        }
        op->halo->exchange(op->halo, op->sent, input + tw_padded(op->own_cols));
    }
}

/* Of a thread's tiles [*from, *until), updates those that another thread or rank reads, and leaves
 * the range of those that can wait. */
static void update_borders(const pass *p, int64_t *from, int64_t *until, bool alone) {
    const tw_cpu_operator *op = p->op;
    int64_t first = *from;
    int64_t last = *until;
    int64_t read_until = tw_max(first > 0 ? op->needs_until[first - 1] : 0, op->sent_until);
    int64_t read_from = tw_min(last < p->split.tiles ? op->needs_from[last] : last, op->sent_from);
    *from = tw_min(tw_max(read_until, first), last);
    *until = tw_max(tw_min(read_from, last), *from);
    update_tiles(p, first, *from);
    update_tiles(p, *until, last);
    if (alone) {
        exchange(op, p->sweep->input);
        return;
    }
#pragma omp barrier
    if (op->halo) {
#pragma omp master
        exchange(op, p->sweep->input);
#pragma omp barrier
    }
}

static void sweep_chunks(const pass *p, int first, int last, double *scatter_to) {
    _Alignas(64) double buffer[TW_TILE];
    int64_t updated = tw_chunk_start(&p->split, first);
    int64_t update_end = tw_chunk_start(&p->split, last);
    if (p->update && p->op) {
        update_borders(p, &updated, &update_end, last - first == p->split.chunks);
    }
    for (int chunk = first; chunk < last; chunk++) {
        double *sums = memset(p->cpu->partial[chunk], 0, TW_MAX_SUMS * sizeof(double));
        int64_t end = tw_chunk_start(&p->split, chunk + 1);
        for (int64_t tile = tw_chunk_start(&p->split, chunk); tile < end; tile++) {
            if (p->update) {
                int64_t needed = tw_min(p->op ? p->op->needs_until[tile] : tile + 1, update_end);
                update_tiles(p, updated, needed);
                updated = tw_max(updated, needed);
            }
            map_tile(p, p->sweep, tile, product_tile(p, tile, buffer), sums);
            if (scatter_to) {
                p->cpu->kernels->scatter(p->op, tile, p->scattered, scatter_to);
            }
        }
    }
}

static void sweep_job(void *context, int first, int last) {
    sweep_chunks(context, first, last, NULL);
}

/* Scatters each part's rows; with a sweep, as that goes. */
static void scatter_job(void *context, int first, int last) {
    const pass *p = context;
    int chunks = p->split.chunks / p->op->parts;
    for (int part = first; part < last; part++) {
        double *y = p->op->partials + part * tw_staggered(p->op->cols);
        memset(y, 0, (size_t)p->op->cols * sizeof *y);
        if (p->sweep) {
            sweep_chunks(p, part * chunks, (part + 1) * chunks, y);
            continue;
        }
        for (int64_t tile = tw_chunk_start(&p->split, part * chunks);
             tile < tw_chunk_start(&p->split, (part + 1) * chunks); tile++) {
            p->cpu->kernels->scatter(p->op, tile, p->scattered, y);
        }
    }
}

static void whole_product_job(void *context, int first, int last) {
    const pass *p = context;
    double *whole = ((const tw_cpu_operator *)p->sweep->op)->whole;
    for (int64_t tile = tw_chunk_start(&p->split, first); tile < tw_chunk_start(&p->split, last);
         tile++) {
        (void)product_tile(p, tile, whole + tile * TW_TILE);
    }
}

static void take_whole(pass *p, const double *whole) {
    p->op = p->parts_of = NULL;
    p->whole = whole;
    p->split = tw_split_evenly(p->sweep->length, 0);
}

/* Other ranks' rows add to a transposed product, so it must be whole before any formula reads it.
 */
static void add_other_ranks(pass *p, const tw_cpu_operator *op) {
    tw_cpu_share(p->cpu, p->split.chunks, whole_product_job, p);
    op->halo->exchange_back(op->halo, op->whole + tw_padded(op->own_cols), op->sent);
    for (int64_t k = 0; k < op->halo->send_count; k++) {
        op->whole[op->halo->send_index[k]] += op->sent[k];
    }
    take_whole(p, op->whole);
}

static void prepare_product(pass *p, bool scattered) {
    const tw_sweep *sweep = p->sweep;
    const tw_cpu_operator *op = (const tw_cpu_operator *)sweep->op;
    if (sweep->transposed && op->parts > 0) {
        pass scatter = {.cpu = p->cpu, .split = op->split, .op = op, .scattered = sweep->input};
        if (!scattered) {
            tw_cpu_share(p->cpu, op->parts, scatter_job, &scatter);
        }
        p->parts_of = op;
        p->split = tw_split_evenly(op->cols, op->parts * op->cols);
    } else {
        p->op = sweep->transposed ? op->transpose : op;
        p->split = p->op->split;
    }
    if (p->op && p->op->form == TW_FORM_CALLBACK) {
        int code = p->op->multiply(p->op->user, sweep->input, p->op->whole, NULL);
        if (code != 0) {
            tw_set_error(&p->cpu->base.failure, TALWEG_ERROR_CALLBACK,
                         "the matrix's callback returned %d", code);
        }
        take_whole(p, p->op->whole);
    } else if (sweep->transposed && op->halo) {
        add_other_ranks(p, op);
    } else if (!p->update) {
        exchange(op, sweep->input);
    }
}

static bool scatters_for(const tw_sweep *sweep, const tw_sweep *next) {
    return sweep->op && sweep->op->one_pass && !sweep->transposed && next->op == sweep->op &&
           next->transposed;
}

static bool runs_ahead_of(const tw_sweep *update, const tw_sweep *next) {
    const tw_cpu_operator *op = (const tw_cpu_operator *)next->op;
    if (formulas[update->formula].rule || update->op || update->basis.vectors ||
        next->basis.vectors || update->length != next->length) {
        return false;
    }
    return !op || (op->needs_until && !next->transposed && !op->parts);
}

static void run_pass(pass *p, bool scattered) {
    const tw_sweep *sweep = p->sweep;
    tw_cpu_operator basis;
    if (sweep->op) {
        prepare_product(p, scattered);
    } else if (sweep->basis.vectors) {
        basis = (tw_cpu_operator){.form = TW_FORM_COLUMNS,
                                  .rows = sweep->basis.length,
                                  .cols = sweep->basis.count,
                                  .values = sweep->basis.vectors,
                                  .stride = sweep->basis.stride};
        p->op = &basis;
        p->split = tw_split_evenly(basis.rows, basis.rows * basis.cols);
    } else {
        p->split = tw_split_evenly(sweep->length, 0);
    }
    if (!tw_cpu_is_running(p->cpu)) {
        return;
    }
    if (p->scattered && p->op) {
        tw_cpu_share(p->cpu, p->op->parts, scatter_job, p);
    } else {
        tw_cpu_share(p->cpu, p->split.chunks, sweep_job, p);
    }
    p->op = NULL;
    if (formulas[sweep->formula].rule) {
        double sums[TW_MAX_SUMS];
        tw_cpu_total(p->cpu, p->split.chunks, formulas[sweep->formula].sums, sums);
        formulas[sweep->formula].rule(&sweep->frame, &p->cpu->state, sums);
    }
}

void tw_cpu_run(tw_backend *backend, const tw_sweep *sweeps, int count, int repeats) {
    tw_cpu *cpu = (tw_cpu *)backend;
    for (int repeat = 0; repeat < repeats; repeat++) {
        bool scattered = false;
        for (int k = 0; k < count && tw_cpu_is_running(cpu); k++) {
            pass p = {.cpu = cpu};
            if (k + 1 < count && runs_ahead_of(&sweeps[k], &sweeps[k + 1])) {
                p.update = &sweeps[k++];
            }
            p.sweep = &sweeps[k];
            if (k + 1 < count && scatters_for(&sweeps[k], &sweeps[k + 1])) {
                p.scattered = sweeps[k + 1].input;
            }
            run_pass(&p, scattered);
            scattered = p.scattered != NULL;
        }
    }
}
