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
    int64_t streamed; /* entries that have gone to a sink */
} tw_market;

/* Reads the rest of the file into triplets that have room for it. An array gives values only. */
talweg_code tw_read_market_entries(const tw_market *market, tw_text *text, tw_triplets *triplets,
                                   talweg_error *error);

/* The same for a coordinate file, in blocks, of which there is at least one. */
talweg_code tw_stream_market_entries(tw_market *market, tw_text *text, tw_triplets *block,
                                     tw_entry_sink *sink, talweg_error *error);

#endif
