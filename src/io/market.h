/* Matrix Market: what the header says about the lines that follow it. */
#ifndef TW_IO_MARKET_H
#define TW_IO_MARKET_H

#include "io/reader.h"

typedef struct tw_market {
    bool vector;     /* has no column count and no column indices */
    bool coordinate; /* has indices */
    bool pattern;    /* has no values */
    int mirror;      /* 1 if symmetric, -1 if skew-symmetric, else 0 */
    int64_t rows, cols;
    int64_t entries; /* the number of lines with data */
    int64_t size_line;
} tw_market;

/* Reads the rest of the file into triplets that have room for it. An array gives values only. */
talweg_code tw_read_market_entries(const tw_market *market, tw_text *text, tw_triplets *triplets,
                                   talweg_error *error);

#endif
