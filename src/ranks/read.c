/* Rank 0 reads a file once, and deals each block of its entries evenly to all ranks. Only when all
 * are dealt is it known which split of the rows balances them. */
#include "core/error.h"
#include "io/dataset.h"
#include "problems/entries.h"
#include "ranks/shuffle.h"

typedef struct dealer {
    tw_entry_sink sink;
    const talweg_ranks *ranks;
    tw_pile pile;
    int64_t capacity;
} dealer;

/* What rank 0 announces before each block, and with a count of -1 after the last. */
typedef struct header {
    int64_t rows, cols, mirror, count;
} header;

static talweg_code make_room(dealer *d, int64_t more, talweg_error *error) {
    tw_triplets *t = &d->pile.entries;
    const char *what = "the entries of the matrix";
    if (!t->values || t->count + more > d->capacity) {
        d->capacity = tw_grown_capacity(t->count + more);
        TW_RESIZE_ARRAY(t->rows, d->capacity, what, error);
        TW_RESIZE_ARRAY(t->columns, d->capacity, what, error);
        TW_RESIZE_ARRAY(t->values, d->capacity, what, error);
    }
    return TALWEG_OK;
}

/* Collective. Only rank 0's header and block count; the others receive the header. */
static talweg_code deal(dealer *d, header *h, const tw_triplets *block, talweg_error *error) {
    const talweg_ranks *ranks = d->ranks;
    ranks->mpi->broadcast(ranks->link, 0, h, sizeof *h);
    if (h->count < 0) {
        return TALWEG_OK;
    }
    d->pile.rows = h->rows;
    d->pile.cols = h->cols;
    d->pile.mirror = (int)h->mirror;
    tw_triplets *t = &d->pile.entries;
    int64_t share = tw_even_share(ranks, h->count);
    TW_TRY(tw_all_ok(ranks, make_room(d, share, error), error));
    tw_scatter(ranks, sizeof *t->rows, block->rows, share, t->rows + t->count);
    tw_scatter(ranks, sizeof *t->columns, block->columns, share, t->columns + t->count);
    tw_scatter(ranks, sizeof *t->values, block->values, share, t->values + t->count);
    t->count += share;
    return TALWEG_OK;
}

static talweg_code take_block(tw_entry_sink *sink, const tw_triplets *block, talweg_error *error) {
    header h = {sink->rows, sink->cols, sink->mirror, block->count};
    return deal((dealer *)sink, &h, block, error);
}

typedef struct filler {
    tw_triplets block;
    int32_t row;
} filler;

static inline void add_entry(void *context, int64_t column, double value) {
    filler *f = context;
    if (value != 0) {
        f->block.rows[f->block.count] = f->row;
        f->block.columns[f->block.count] = (int32_t)column;
        f->block.values[f->block.count++] = value;
    }
}

/* For a format that had to be read whole. */
static talweg_code deal_matrix(dealer *d, const talweg_matrix *a, talweg_error *error) {
    const int64_t block_size = 1 << 18;
    filler f = {0};
    d->sink.rows = a->rows;
    d->sink.cols = a->cols;
    talweg_code code = tw_triplets_allocate(&f.block, block_size + a->cols, error);
    while (code == TALWEG_OK) {
        for (f.block.count = 0; f.row < a->rows && f.block.count < block_size; f.row++) {
            tw_walk_row(a, f.row, add_entry, &f);
        }
        code = take_block(&d->sink, &f.block, error);
        if (f.row == a->rows) {
            break;
        }
    }
    tw_triplets_free(&f.block);
    return code;
}

/* Rank 0's side. */
static talweg_code give(dealer *d, const char *path, const talweg_read_options *options,
                        talweg_dataset **dataset, talweg_error *error) {
    talweg_code code = tw_dataset_stream(path, options, &d->sink, dataset, error);
    if (code == TALWEG_OK) {
        code = d->sink.used ? TALWEG_OK : deal_matrix(d, (*dataset)->matrix, error);
        talweg_matrix_destroy((*dataset)->matrix);
        (*dataset)->matrix = NULL;
    }
    (void)deal(d, &(header){.count = -1}, &(tw_triplets){0}, error);
    return code;
}

/* The others' side. After a shared failure, too, rank 0 announces the end. */
static talweg_code receive(dealer *d, talweg_dataset **dataset, talweg_error *error) {
    for (header h = {0}; h.count >= 0;) {
        (void)deal(d, &h, &(tw_triplets){0}, error);
    }
    TW_NEW_ZEROS(*dataset, 1, "a data set", error);
    (*dataset)->format = "";
    return TALWEG_OK;
}

static talweg_code split_rhs(const talweg_ranks *ranks, talweg_dataset *dataset,
                             talweg_error *error) {
    double *whole = dataset->extras.rhs;
    int64_t rows = dataset->matrix->rows;
    if (talweg_ranks_sum(ranks, whole != NULL) == 0) {
        return TALWEG_OK;
    }
    dataset->extras.rhs = tw_allocate(rows, sizeof *whole, "b", error);
    talweg_code code = tw_all_allocated(ranks, dataset->extras.rhs, error);
    if (code == TALWEG_OK) {
        tw_scatter(ranks, sizeof *whole, whole, rows, dataset->extras.rhs);
    }
    free(whole);
    return code;
}

static talweg_code read_split(dealer *d, const char *path, const talweg_read_options *options,
                              int64_t rows, talweg_dataset **dataset, talweg_error *error) {
    const talweg_ranks *ranks = d->ranks;
    TW_TRY(tw_all_ok(ranks,
                     ranks->base.rank == 0 ? give(d, path, options, dataset, error)
                                           : receive(d, dataset, error),
                     error));
    TW_TRY(
        tw_name_file(tw_shuffle(ranks, &d->pile, rows, &(*dataset)->matrix, error), path, error));
    return split_rhs(ranks, *dataset, error);
}

talweg_code talweg_split_read(const talweg_ranks *ranks, const char *path,
                              const talweg_read_options *options, int64_t rows,
                              talweg_dataset **dataset, talweg_error *error) {
    if (!ranks) {
        return talweg_dataset_read(path, options, dataset, error);
    }
    TW_TRY(tw_all_ok(ranks, tw_dataset_begin(path, dataset, error), error));
    dealer d = {.sink.take = take_block, .ranks = ranks};
    talweg_code code = read_split(&d, path, options, rows, dataset, error);
    tw_triplets_free(&d.pile.entries);
    if (code != TALWEG_OK) {
        talweg_dataset_destroy(*dataset);
        *dataset = NULL;
    }
    return code;
}
