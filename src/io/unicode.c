#include "io/unicode.h"

enum { REPLACEMENT = 0xfffd, LONGEST_CHARACTER = 4, UTF16_BLOCK = 1 << 16 };

static size_t encode(uint32_t code, char *to) {
    static const unsigned char lead[] = {0, 0, 0xc0, 0xe0, 0xf0};
    size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i > 0; i--, code >>= 6) {
        to[i] = (char)(0x80 | (code & 0x3f));
    }
    to[0] = (char)(lead[length] | code);
    return length;
}

static bool is_surrogate(uint32_t code) {
    return code >= 0xd800 && code < 0xe000;
}

/* Takes one UTF-8 character from a span that is not empty; -1 if it is malformed. */
static int32_t take_utf8(tw_span *span) {
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    uint32_t code = (unsigned char)*span->begin++;
    if (code < 0x80) {
        return (int32_t)code;
    }
    int more = code >= 0xf0 ? 3 : code >= 0xe0 ? 2 : 1;
    bool valid = code >= 0xc0 && code < 0xf8;
    code &= 0x3fU >> more;
    for (int i = 0; valid && i < more; i++) {
        valid = span->begin < span->end && (*span->begin & 0xc0) == 0x80;
        code = valid ? code << 6 | (*span->begin++ & 0x3f) : 0;
    }
    valid = valid && code >= least[more] && code < 0x110000 && !is_surrogate(code);
    return valid ? (int32_t)code : -1;
}

static int32_t take_windows_1252(tw_span *span) {
    static const uint_least16_t beyond_latin1[] = u"€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
    unsigned char byte = (unsigned char)*span->begin++;
    return byte >= 0x80 && byte < 0xa0 ? beyond_latin1[byte - 0x80] : byte;
}

bool tw_is_utf8(tw_span span) {
    while (span.begin < span.end) {
        if (take_utf8(&span) < 0) {
            return false;
        }
    }
    return true;
}

void tw_copy_printable(tw_span span, char *to, size_t capacity) {
    bool utf8 = tw_is_utf8(span);
    size_t length = 0;
    while (span.begin < span.end && length + LONGEST_CHARACTER + sizeof "..." <= capacity) {
        int32_t code = utf8 ? take_utf8(&span) : take_windows_1252(&span);
        if (code == '\n' || code == '\t' || code == 0xa0) {
            code = ' ';
        }
        bool control = code < ' ' || (code >= 0x7f && code < 0xa0);
        length += encode(control ? REPLACEMENT : (uint32_t)code, to + length);
    }
    (void)snprintf(to + length, capacity - length, "%s", span.begin < span.end ? "..." : "");
}

tw_excerpt tw_quote(tw_span span) {
    tw_excerpt excerpt;
    tw_copy_printable(span, excerpt.text, sizeof excerpt.text);
    return excerpt;
}

static int32_t lower_case(int32_t code) {
    bool latin = (code >= 'A' && code <= 'Z') || (code >= 0xc0 && code <= 0xde && code != 0xd7);
    bool greek = code >= 0x391 && code <= 0x3ab;
    bool cyrillic = code >= 0x410 && code <= 0x42f;
    return latin || greek || cyrillic ? code + 0x20 : code;
}

bool tw_equal_ignoring_case(tw_span span, const char *text) {
    tw_span other = tw_span_of(text);
    if (tw_span_length(span) != tw_span_length(other)) {
        return false;
    }
    while (span.begin < span.end && other.begin < other.end) {
        int32_t code = take_utf8(&span);
        if (code < 0 || lower_case(code) != lower_case(take_utf8(&other))) {
            return false;
        }
    }
    return span.begin == span.end && other.begin == other.end;
}

static uint32_t utf16_unit(const char *bytes, bool big_endian) {
    return (uint32_t)(unsigned char)bytes[!big_endian] << 8 | (unsigned char)bytes[big_endian];
}

static bool starts_as_utf16(const tw_source *source, bool big_endian) {
    if (tw_source_buffered(source) < 4) {
        return false;
    }
    uint32_t first = utf16_unit(tw_source_data(source), big_endian);
    uint32_t second = utf16_unit(tw_source_data(source) + 2, big_endian);
    bool ascii = first >= '\t' && first < 0x7f && second >= '\t' && second < 0x7f;
    return ascii || (first == 0xfeff && second != 0);
}

bool tw_is_utf16(const tw_source *source) {
    return starts_as_utf16(source, false) || starts_as_utf16(source, true);
}

static talweg_code pull_utf16(tw_source *encoded, bool big_endian, char *to, size_t capacity,
                              size_t *count) {
    TW_TRY(tw_source_fill(encoded, UTF16_BLOCK));
    if (tw_source_buffered(encoded) == 1) {
        return TW_BAD_FILE(encoded->error, "the UTF-16 text is cut off within a character");
    }
    /* Until the end, a unit waits for the next, which may be its other half. */
    size_t needed = encoded->ended ? 2 : 4;
    for (*count = 0;
         tw_source_buffered(encoded) >= needed && *count + LONGEST_CHARACTER <= capacity;) {
        uint32_t code = utf16_unit(tw_source_data(encoded), big_endian);
        encoded->begin += 2;
        uint32_t next = utf16_unit(tw_source_data(encoded), big_endian);
        if (code >> 10 == 0x36 && next >> 10 == 0x37 && tw_source_buffered(encoded) >= 2) {
            code = 0x10000 + ((code & 0x3ff) << 10 | (next & 0x3ff));
            encoded->begin += 2;
        }
        *count += encode(is_surrogate(code) ? REPLACEMENT : code, to + *count);
    }
    return TALWEG_OK;
}

static talweg_code pull_little_endian(tw_source *source, char *to, size_t capacity, size_t *count) {
    return pull_utf16(source->handle, false, to, capacity, count);
}

static talweg_code pull_big_endian(tw_source *source, char *to, size_t capacity, size_t *count) {
    return pull_utf16(source->handle, true, to, capacity, count);
}

tw_source tw_decode_utf16(tw_source *encoded) {
    return (tw_source){.pull =
                           starts_as_utf16(encoded, true) ? pull_big_endian : pull_little_endian,
                       .handle = encoded,
                       .error = encoded->error,
                       .unpulled = tw_source_most_left(encoded) / 2 * 3};
}
