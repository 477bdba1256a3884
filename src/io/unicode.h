/* Text in the encodings that files come in, as UTF-8. */
#ifndef TW_IO_UNICODE_H
#define TW_IO_UNICODE_H

#include "io/source.h"

#include <string.h>

typedef struct tw_span {
    const char *begin, *end;
} tw_span;

static inline tw_span tw_span_of(const char *text) {
    return (tw_span){text, text + strlen(text)};
}

static inline size_t tw_span_length(tw_span span) {
    return (size_t)(span.end - span.begin);
}

/* Whether the buffered bytes start as UTF-16 does, with or without a byte-order mark. */
bool tw_is_utf16(const tw_source *source);

/* The UTF-8 form of a UTF-16 source. The caller frees its buffer. */
tw_source tw_decode_utf16(tw_source *encoded);

bool tw_is_utf8(tw_span span);

/* Copies what fits as printable UTF-8, reading it as Windows-1252 if it is not UTF-8 already.
 * TW_PRINTABLE_SIZE(length) bytes hold all of it. */
#define TW_PRINTABLE_SIZE(length) (3 * (length) + 8)
void tw_copy_printable(tw_span span, char *to, size_t capacity);

/* A piece of a file, short enough to quote in a message. */
typedef struct tw_excerpt {
    char text[64];
} tw_excerpt;

tw_excerpt tw_quote(tw_span span);

/* Equality of UTF-8 texts but for the case of Latin-1, Greek and Cyrillic letters. */
bool tw_equal_ignoring_case(tw_span span, const char *text);

#endif
