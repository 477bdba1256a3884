/* The ranks, and how data moves between them. Calls that take the ranks are collective. */
#ifndef TW_RANKS_GROUP_H
#define TW_RANKS_GROUP_H

#include "ranks/link.h"

#include <talweg/ranks.h>

/* A list of `starts` has an entry for each rank and one more: rank p has the items from starts[p]
 * up to starts[p + 1]. */
struct talweg_ranks {
    tw_ranks base;
    const tw_mpi_module *mpi;
    tw_link *link;
    int threads;         /* this rank's share of its machine */
    int64_t *scratch[3]; /* lists of starts, for transfer.c */
};

static inline const talweg_ranks *tw_group_of(const tw_ranks *ranks) {
    return (const talweg_ranks *)ranks;
}

/* talweg_ranks_agree, in a form that shows an analyser that a failure stays one. */
static inline talweg_code tw_all_ok(const talweg_ranks *ranks, talweg_code code,
                                    talweg_error *error) {
    talweg_code agreed = talweg_ranks_agree(ranks, code, error);
    return agreed != TALWEG_OK ? agreed : code;
}

/* Fails unless every rank made its allocations. */
static inline talweg_code tw_all_allocated(const talweg_ranks *ranks, bool allocated,
                                           talweg_error *error) {
    return tw_all_ok(ranks, allocated ? TALWEG_OK : TALWEG_ERROR_MEMORY, error);
}

/* Where rank p's share of n items starts, if all get the same to within one. */
static inline int64_t tw_even_start(int64_t n, int p, int size) {
    return n / size * p + n % size * p / size;
}

static inline int64_t tw_even_share(const talweg_ranks *ranks, int64_t n) {
    return tw_even_start(n, ranks->base.rank + 1, ranks->base.size) -
           tw_even_start(n, ranks->base.rank, ranks->base.size);
}

/* The rank that has an item. */
int tw_owner(const int64_t *starts, int size, int64_t item);

/* From each rank's count of items. */
void tw_find_starts(const talweg_ranks *ranks, int64_t count, int64_t *starts);

/* How many items the ranks before this one have, and all together. `total` may be NULL. */
int64_t tw_count_before(const talweg_ranks *ranks, int64_t count, int64_t *total);

/* From what each rank sends, what each receives. */
void tw_answer_starts(const talweg_ranks *ranks, const int64_t *out_starts, int64_t *in_starts);

/* Gives each rank its `count` of rank 0's items. */
void tw_scatter(const talweg_ranks *ranks, size_t item_size, const void *whole, int64_t count,
                void *part);

/* A bounded batch of items for other ranks: add up to TW_MAIL_ITEMS, deliver, read, and repeat. */
enum { TW_MAIL_ITEMS = 1 << 16 };

typedef struct tw_mail {
    const talweg_ranks *ranks;
    size_t item_size;
    int64_t count, received;
    int *addresses;
    char *written, *sorted;
    void *inbox; /* in the order of the senders, and then of their writing */
} tw_mail;

/* Close it also after a failure. */
talweg_code tw_mail_open(tw_mail *mail, const talweg_ranks *ranks, size_t item_size,
                         talweg_error *error);
void tw_mail_add(tw_mail *mail, int rank, const void *item);

/* *more goes in as whether this rank has more to send, and comes back as whether any has. */
talweg_code tw_mail_deliver(tw_mail *mail, bool *more, talweg_error *error);
void tw_mail_close(tw_mail *mail);

#endif
