/* Arrays of binary numbers. `what` names an array in messages. */
#ifndef TW_IO_BINARY_H
#define TW_IO_BINARY_H

#include "io/source.h"

typedef struct tw_scalar {
    char kind; /* as in NumPy: 'f' real, 'i' signed, 'u' unsigned, 'b' Boolean */
    int size;  /* 1, 2, 4 or 8 bytes */
    bool big_endian;
} tw_scalar;

int64_t tw_decode_integer(tw_scalar type, const char *bytes);

/* Each checks that the source can hold `count` numbers, and reads them into a new array. The
 * caller frees that, also after a failure. */

/* Refuses what is not finite. */
talweg_code tw_read_reals(tw_source *source, tw_scalar type, int64_t count, const char *what,
                          double **values);
talweg_code tw_read_integers(tw_source *source, tw_scalar type, int64_t count, const char *what,
                             int64_t **values);
/* Refuses what is not in [0, bound). */
talweg_code tw_read_indices(tw_source *source, tw_scalar type, int64_t count, int64_t bound,
                            const char *what, int32_t **values);

#endif
