#include "ranks/shuffle.h"

#include "core/arithmetic.h"
#include "core/error.h"

/* Rows are counted, and shared out, in so many runs for each rank. */
enum { RUNS_PER_RANK = 4096 };

typedef struct entry {
    int32_t row, column;
    double value;
} entry;

typedef struct shuffle {
    const talweg_ranks *ranks;
    tw_pile *pile;
    int64_t *starts; /* of the rows */
    double *counts;
    tw_mail mail;
    tw_triplets mine;
    tw_content content;
} shuffle;

static bool has_mirror(const tw_pile *pile, int32_t row, int32_t column) {
    return pile->mirror != 0 && row != column;
}

/* A row counts as one more entry, so that empty ones are shared too. */
static void balance_rows(shuffle *s) {
    const tw_pile *pile = s->pile;
    const tw_triplets *t = &pile->entries;
    int size = s->ranks->base.size;
    int64_t length = tw_max(tw_divide_up(pile->rows, (int64_t)RUNS_PER_RANK * size), 1);
    int64_t runs = tw_divide_up(pile->rows, length);
    for (int64_t k = 0; k < t->count; k++) {
        s->counts[t->rows[k] / length]++;
        if (has_mirror(pile, t->rows[k], t->columns[k])) {
            s->counts[t->columns[k] / length]++;
        }
    }
    s->ranks->base.sum(&s->ranks->base, s->counts, (int)runs);
    double total = 0;
    for (int64_t run = 0; run < runs; run++) {
        total += s->counts[run] += (double)length;
    }
    double done = 0;
    int64_t run = 0;
    for (int p = 0; p <= size; p++) {
        while (run < runs && done + s->counts[run] / 2 < total * p / size) {
            done += s->counts[run++];
        }
        s->starts[p] = tw_min(run * length, pile->rows);
    }
}

static int owner_of(const shuffle *s, int64_t row) {
    return tw_owner(s->starts, s->ranks->base.size, row);
}

/* The entries in this rank's rows, with the mirror images. */
static int64_t count_mine(shuffle *s) {
    const tw_triplets *t = &s->pile->entries;
    const tw_ranks *place = &s->ranks->base;
    for (int p = 0; p < place->size; p++) {
        s->counts[p] = 0;
    }
    for (int64_t k = 0; k < t->count; k++) {
        s->counts[owner_of(s, t->rows[k])]++;
        if (has_mirror(s->pile, t->rows[k], t->columns[k])) {
            s->counts[owner_of(s, t->columns[k])]++;
        }
    }
    place->sum(place, s->counts, place->size);
    return (int64_t)s->counts[place->rank];
}

static void put(tw_triplets *t, int64_t k, entry e) {
    t->rows[k] = e.row;
    t->columns[k] = e.column;
    t->values[k] = e.value;
}

/* An entry goes, as the file gave it, to the owner of its row and to that of its image's. */
static talweg_code send_entries(shuffle *s, talweg_error *error) {
    const tw_triplets *t = &s->pile->entries;
    TW_TRY(tw_mail_open(&s->mail, s->ranks, sizeof(entry), error));
    int64_t k = 0;
    for (bool more = true; more;) {
        for (; k < t->count && s->mail.count + 2 <= TW_MAIL_ITEMS; k++) {
            entry e = {t->rows[k], t->columns[k], t->values[k]};
            int owner = owner_of(s, e.row);
            int other = s->pile->mirror ? owner_of(s, e.column) : owner;
            tw_mail_add(&s->mail, owner, &e);
            if (other != owner) {
                tw_mail_add(&s->mail, other, &e);
            }
        }
        more = k < t->count;
        TW_TRY(tw_mail_deliver(&s->mail, &more, error));
        for (int64_t j = 0; j < s->mail.received; j++) {
            put(&s->mine, s->mine.count++, ((const entry *)s->mail.inbox)[j]);
        }
    }
    return TALWEG_OK;
}

/* Keeps the entries and images that lie in this rank's rows, and compresses them. */
static talweg_code compress(shuffle *s, talweg_error *error) {
    tw_triplets *t = &s->mine;
    int32_t first = (int32_t)s->starts[s->ranks->base.rank];
    int64_t rows = s->content.rows = s->starts[s->ranks->base.rank + 1] - first;
    if (s->pile->mirror) {
        TW_TRY(tw_triplets_require_no_mirrors(t, error));
    }
    for (int64_t k = 0, received = t->count; k < received; k++) {
        entry image = {t->columns[k] - first, t->rows[k], s->pile->mirror * t->values[k]};
        bool wanted =
            has_mirror(s->pile, t->rows[k], t->columns[k]) && image.row >= 0 && image.row < rows;
        t->rows[k] -= first;
        if (wanted) {
            put(t, t->rows[k] >= 0 && t->rows[k] < rows ? t->count++ : k, image);
        }
    }
    return tw_triplets_compress(t, 0, &s->content, error);
}

static talweg_code run(shuffle *s, int64_t rows, talweg_error *error) {
    const talweg_ranks *ranks = s->ranks;
    const char *what = "the split of the rows";
    TW_TRY(tw_check_wanted_rows(ranks, rows, s->pile->rows, error));
    s->starts = tw_allocate(ranks->base.size + 1, sizeof *s->starts, what, error);
    s->counts =
        tw_allocate_zeroed(ranks->base.size, RUNS_PER_RANK * sizeof *s->counts, what, error);
    TW_TRY(tw_all_allocated(ranks, s->starts && s->counts, error));
    if (rows >= 0) {
        tw_find_starts(ranks, rows, s->starts);
    } else {
        balance_rows(s);
    }
    TW_TRY(tw_all_ok(ranks, tw_triplets_allocate(&s->mine, count_mine(s), error), error));
    TW_TRY(send_entries(s, error));
    tw_triplets_free(&s->pile->entries);
    return tw_all_ok(ranks, compress(s, error), error);
}

talweg_code tw_shuffle(const talweg_ranks *ranks, tw_pile *pile, int64_t rows,
                       talweg_matrix **matrix, talweg_error *error) {
    shuffle s = {.ranks = ranks, .pile = pile};
    talweg_code code = run(&s, rows, error);
    free(s.starts);
    free(s.counts);
    tw_mail_close(&s.mail);
    tw_triplets_free(&s.mine);
    if (code != TALWEG_OK) {
        tw_content_free(&s.content);
        return code;
    }
    rows = s.content.rows;
    return tw_adopt_part(ranks, rows, tw_own_columns(ranks, rows, pile->rows, pile->cols),
                         (tw_csr_arrays){s.content.offsets, s.content.columns, s.content.values},
                         NULL, matrix, error);
}
