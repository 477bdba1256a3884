#include "cpu/operator.h"

#include "backend/bands.h"
#include "core/arithmetic.h"
#include "core/error.h"
#include "core/memory.h"

enum {
    WORK_FOR_THREADS = 1 << 16,
    WORK_PER_CHUNK = 1 << 13,
    ROW_WORK = 4, /* a row's share of the vector work, in matrix entries */
    /* A part must scatter this many entries a column, to outweigh clearing and adding it up. */
    ENTRIES_PER_PART = 12,
    FEWEST_PARTS = 4,
    MOST_PARTS = 64,
    WIDEST_DENSE_SCATTER = 1024 /* a tile must still be in the cache when it is read again */
};

static int power_of_two_within(int64_t limit) {
    int power = 1;
    while (2 * (int64_t)power <= limit) {
        power *= 2;
    }
    return power;
}

tw_split tw_split_evenly(int64_t length, int64_t work) {
    tw_split split = {tw_divide_up(length, TW_TILE), 1, NULL};
    work += ROW_WORK * length;
    if (work >= WORK_FOR_THREADS) {
        int64_t most = tw_min(tw_min(work / WORK_PER_CHUNK, TW_MAX_CHUNKS), split.tiles);
        split.chunks = power_of_two_within(most);
    }
    return split;
}

static int64_t tile_work(const tw_packed *packed, int64_t tile) {
    int64_t work = (int64_t)ROW_WORK * TW_TILE;
    for (int k = 0; k < TW_TILE / TW_CPU_SLICE; k++) {
        work += (int64_t)TW_CPU_SLICE * packed->slices[tile * (TW_TILE / TW_CPU_SLICE) + k].width;
    }
    for (int k = packed->tiles[tile].first_long; k < packed->tiles[tile + 1].first_long; k++) {
        work += packed->long_rows[k].end - packed->long_rows[k].begin;
    }
    return work;
}

/* Moves the chunks' borders so that they hold equal work. */
static talweg_code balance(tw_cpu_operator *op, talweg_error *error) {
    tw_split *split = &op->split;
    int64_t *first = tw_allocate(split->chunks + 1, sizeof *first, "the matrix", error);
    if (!first) {
        return TALWEG_ERROR_MEMORY;
    }
    int64_t total = 0;
    for (int64_t tile = 0; tile < split->tiles; tile++) {
        total += tile_work(&op->packed, tile);
    }
    int64_t tile = 0;
    int64_t done = 0;
    for (int chunk = 0; chunk <= split->chunks; chunk++) {
        while (done < total * chunk / split->chunks) {
            done += tile_work(&op->packed, tile++);
        }
        first[chunk] = tile;
    }
    split->first = first;
    return TALWEG_OK;
}

static talweg_code find_needs(tw_cpu_operator *op, talweg_error *error) {
    const tw_reach *reach = op->packed.reach;
    int64_t tiles = op->split.tiles;
    op->needs_until = tw_allocate(2 * tiles, sizeof *op->needs_until, "the matrix", error);
    if (!op->needs_until) {
        return TALWEG_ERROR_MEMORY;
    }
    op->needs_from = op->needs_until + tiles;
    int64_t until = 0;
    for (int64_t t = 0; t < tiles; t++) {
        until = tw_max(until, tw_max(t, reach[t].high / TW_TILE) + 1);
        op->needs_until[t] = (int32_t)until;
    }
    int64_t from = tiles;
    for (int64_t t = tiles - 1; t >= 0; t--) {
        from = tw_min(from, tw_min(t, reach[t].low / TW_TILE));
        op->needs_from[t] = (int32_t)from;
    }
    return TALWEG_OK;
}

static talweg_code set_bandwidth(tw_cpu_operator *op, int64_t bandwidth, talweg_error *error) {
    op->packed.reach = tw_allocate(op->split.tiles, sizeof(tw_reach), "the matrix", error);
    if (!op->packed.reach) {
        return TALWEG_ERROR_MEMORY;
    }
    tw_reach_of_band(op->rows, bandwidth, op->packed.reach);
    return TALWEG_OK;
}

static talweg_code build_sparse(tw_cpu_operator *op, const talweg_matrix *matrix, bool transposed,
                                int threads, talweg_error *error) {
    TW_TRY(tw_pack(matrix, transposed, TW_CPU_SLICE, threads, &op->packed, error));
    op->rows = op->packed.rows;
    op->cols = op->packed.cols;
    op->split = tw_split_evenly(op->rows, matrix->csr.entries);
    op->base.product_bytes = op->held_bytes = op->packed.bytes;
    op->form = op->packed.bands.count > 0 ? TW_FORM_BANDS : TW_FORM_SLICES;
    op->values = op->packed.bands.values;
    return op->form == TW_FORM_SLICES && op->split.chunks > 1 ? balance(op, error) : TALWEG_OK;
}

static talweg_code allocate_vector(tw_cpu_operator *op, double **vector, int64_t count,
                                   talweg_error *error) {
    *vector = tw_allocate_zeroed(count, sizeof **vector, "the matrix's work space", error);
    op->held_bytes += 8 * count;
    return *vector ? TALWEG_OK : TALWEG_ERROR_MEMORY;
}

/* Any matrix but a sparse one is used where it lies. */
static talweg_code build(tw_cpu_operator *op, const talweg_matrix *matrix, bool transposed,
                         int threads, talweg_error *error) {
    op->rows = transposed ? matrix->cols : matrix->rows;
    op->cols = op->own_cols = transposed ? matrix->rows : matrix->cols;
    op->split = tw_split_evenly(op->rows, tw_max(matrix->nonzeros, 0));
    op->values = matrix->values;
    switch (matrix->kind) {
    case TW_SPARSE:
        return build_sparse(op, matrix, transposed, threads, error);
    case TW_DENSE:
        op->form =
            (matrix->layout == TALWEG_ROW_MAJOR) != transposed ? TW_FORM_ROWS : TW_FORM_COLUMNS;
        op->stride = op->form == TW_FORM_ROWS ? op->cols : op->rows;
        op->split = tw_split_evenly(op->rows, op->rows * op->cols);
        op->base.product_bytes = 8 * op->rows * op->cols;
        return TALWEG_OK;
    case TW_DIAGONAL:
        op->form = TW_FORM_BANDS;
        op->packed.bands.count = 1;
        op->base.product_bytes = 8 * op->rows;
        return set_bandwidth(op, 0, error);
    case TW_STENCIL:
        op->form = TW_FORM_STENCIL;
        op->stencil = matrix->stencil;
        return set_bandwidth(
            op, op->stencil.size[0] * (op->stencil.size[2] > 1 ? op->stencil.size[1] : 1), error);
    default:
        op->form = TW_FORM_CALLBACK;
        op->multiply = transposed ? matrix->multiply_transposed : matrix->multiply;
        op->user = matrix->user;
        return allocate_vector(op, &op->whole, tw_padded(op->rows), error);
    }
}

/* The number of parts for a transposed product by scattering; 0 if a transpose serves better. */
static int choose_parts(const tw_cpu_operator *op, const talweg_matrix *matrix) {
    bool dense = matrix->kind == TW_DENSE && op->cols <= WIDEST_DENSE_SCATTER;
    if (!dense && op->form != TW_FORM_SLICES) {
        return 0;
    }
    int64_t per_column = dense ? op->rows : matrix->csr.entries / tw_max(op->cols, 1);
    int parts = power_of_two_within(
        tw_min(per_column / ENTRIES_PER_PART, tw_min(MOST_PARTS, op->split.chunks)));
    return parts >= FEWEST_PARTS ? parts : 0;
}

static talweg_code build_transpose(tw_cpu_operator *op, const talweg_matrix *matrix, int threads,
                                   talweg_error *error) {
    op->parts = choose_parts(op, matrix);
    op->base.one_pass = op->parts > 0;
    if (op->halo) {
        TW_TRY(allocate_vector(op, &op->whole, tw_divide_up(op->cols, TW_TILE) * TW_TILE, error));
    }
    if (op->parts > 0) {
        return allocate_vector(op, &op->partials, op->parts * tw_staggered(op->cols), error);
    }
    op->transpose = tw_allocate_zeroed(1, sizeof *op->transpose, "the matrix", error);
    if (!op->transpose) {
        return TALWEG_ERROR_MEMORY;
    }
    TW_TRY(build(op->transpose, matrix, true, threads, error));
    op->held_bytes += op->transpose->held_bytes;
    return TALWEG_OK;
}

static talweg_code prepare_halo(tw_cpu_operator *op, talweg_error *error) {
    int64_t tiles = tw_divide_up(op->own_cols, TW_TILE);
    op->sent_from = tiles;
    for (int64_t k = 0; op->halo && k < op->halo->send_count; k++) {
        int64_t tile = op->halo->send_index[k] / TW_TILE;
        if (2 * tile < tiles) {
            op->sent_until = tw_max(op->sent_until, tile + 1);
        } else {
            op->sent_from = tw_min(op->sent_from, tile);
        }
    }
    return op->halo ? allocate_vector(op, &op->sent, op->halo->send_count, error) : TALWEG_OK;
}

static talweg_code build_all(tw_cpu_operator *op, const talweg_matrix *matrix, bool both_ways,
                             int threads, talweg_error *error) {
    op->halo = matrix->halo;
    TW_TRY(build(op, matrix, false, threads, error));
    TW_TRY(prepare_halo(op, error));
    if (op->packed.reach && op->rows == op->own_cols && op->split.chunks > 1) {
        TW_TRY(find_needs(op, error));
    }
    return both_ways ? build_transpose(op, matrix, threads, error) : TALWEG_OK;
}

static void release(tw_cpu_operator *op) {
    if (op) {
        tw_packed_release(&op->packed);
        free((void *)op->split.first);
        free(op->needs_until);
        free(op->partials);
        free(op->whole);
        free(op->sent);
        free(op);
    }
}

talweg_code tw_cpu_create_operator(tw_backend *backend, const talweg_matrix *matrix, bool both_ways,
                                   tw_operator **op, talweg_error *error) {
    tw_cpu_operator *made = tw_allocate_zeroed(1, sizeof *made, "the matrix", error);
    if (!made) {
        return TALWEG_ERROR_MEMORY;
    }
    talweg_code code = build_all(made, matrix, both_ways, backend->threads, error);
    backend->held_bytes += made->held_bytes;
    if (code == TALWEG_OK) {
        *op = &made->base;
    } else {
        tw_cpu_destroy_operator(backend, &made->base);
    }
    return code;
}

void tw_cpu_destroy_operator(tw_backend *backend, tw_operator *op) {
    tw_cpu_operator *own = (tw_cpu_operator *)op;
    backend->held_bytes -= own->held_bytes;
    release(own->transpose);
    release(own);
}
