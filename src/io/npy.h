/* NumPy's .npy, which is also the format of each member of an .npz. */
#ifndef TW_IO_NPY_H
#define TW_IO_NPY_H

#include "io/binary.h"
#include "io/reader.h"

#define TW_NPY_MAGIC "\x93NUMPY"

typedef struct tw_npy {
    tw_scalar type; /* of a character, if it is text */
    int characters; /* in each element; 0 for numbers */
    bool fortran_order;
    int dimensions;
    int64_t shape[2]; /* 1 beyond the dimensions */
    int64_t count;
} tw_npy;

/* Text is refused unless `text` is set. */
talweg_code tw_read_npy_header(tw_source *source, bool text, tw_npy *header);

/* Refuses bytes after the array. Reaching the end also has a checksum tested, if there is one. */
talweg_code tw_read_npy_end(tw_source *source);

/* Reads a whole array as the reader's content. */
talweg_code tw_read_npy_matrix(tw_reader *reader, tw_source *source);

#endif
