/* Matrix Market: the banner, the size line, and the matrix that the entries stand for. */
#include "io/market.h"

/* What follows the word MatrixMarket on a banner line; NULL for any other line. */
static const char *after_banner(const char *at) {
    while (tw_is_blank(*at) || *at == '%') {
        at++;
    }
    static const char name[] = "MatrixMarket";
    tw_span word = tw_word_at(at);
    word.end = tw_span_length(word) > strlen(name) ? word.begin + strlen(name) : word.end;
    return tw_equal_ignoring_case(word, name) ? word.end : NULL;
}

bool tw_is_market(const tw_text *text) {
    const char *at = text->at;
    while (at < text->end && !after_banner(at) && !tw_is_digit(*tw_skip_blanks(at))) {
        at = tw_line_end(text, at) + 1;
    }
    return at < text->end && after_banner(at);
}

/* Takes a word of the banner, and sets *choice to its place among `words`. */
static talweg_code take_choice(tw_reader *reader, const char **at, const char *const *words,
                               const char *expected, int *choice) {
    tw_span word = tw_word_at(*at);
    *at = word.end;
    for (*choice = 0; words[*choice]; ++*choice) {
        if (tw_equal_ignoring_case(word, words[*choice])) {
            return TALWEG_OK;
        }
    }
    if (memchr(word.begin, '\xa0', tw_span_length(word))) {
        return TW_BAD_FILE(reader->error, "the banner has no-break spaces in place of plain ones");
    }
    if (tw_equal_ignoring_case(word, "complex")) {
        return TW_BAD_FILE(reader->error, TW_COMPLEX_REFUSAL);
    }
    return TW_BAD_FILE(reader->error, "the banner has \"%s\" in place of %s", tw_quote(word).text,
                       expected);
}

static talweg_code parse_banner(tw_reader *reader, const char *at, tw_market *market) {
    static const char *const objects[] = {"vector", "matrix", NULL};
    static const char *const formats[] = {"coordinate", "array", NULL};
    static const char *const fields[] = {"pattern",          "real", "double", "integer",
                                         "unsigned-integer", NULL};
    static const char *const symmetries[] = {"general", "symmetric", "hermitian", "skew-symmetric",
                                             NULL};
    static const int mirrors[] = {0, 1, 1, -1};
    int choice = 0;
    TW_TRY(take_choice(reader, &at, objects, "matrix or vector", &choice));
    market->vector = choice == 0;
    TW_TRY(take_choice(reader, &at, formats, "coordinate or array", &choice));
    market->coordinate = choice == 0;
    TW_TRY(take_choice(reader, &at, fields, "real, integer or pattern", &choice));
    market->pattern = choice == 0;
    if (!market->vector || *tw_skip_blanks(at) != '\n') {
        TW_TRY(
            take_choice(reader, &at, symmetries, "general, symmetric or skew-symmetric", &choice));
        market->mirror = mirrors[choice];
    }
    if (market->pattern && !market->coordinate) {
        return TW_BAD_FILE(reader->error, "an array cannot be a pattern");
    }
    return TALWEG_OK;
}

static talweg_code read_banner(tw_reader *reader, tw_market *market) {
    tw_span line;
    do {
        TW_TRY(tw_text_take_line(&reader->text, &line));
    } while (!after_banner(line.begin));
    return tw_failure_at_line(parse_banner(reader, after_banner(line.begin), market),
                              reader->text.line - 1, reader->error);
}

static talweg_code take_size(tw_reader *reader, const char **at, const char *what, int64_t *size) {
    int64_t line = reader->text.line - 1;
    tw_span word = tw_word_at(*at);
    double value = 0;
    TW_TRY(tw_take_number(&reader->text, at, line, what, &value, reader->error));
    if (value < 0 || value != floor(value) || value > 0x1p53) {
        return TW_BAD_LINE(reader->error, line, "%s \"%s\" is not a whole number from 0 to 2^53",
                           what, tw_quote(word).text);
    }
    *size = (int64_t)value;
    return TALWEG_OK;
}

static talweg_code read_size_line(tw_reader *reader, tw_market *market) {
    const char *at = "%";
    while (*at == '%' || *at == '\n') {
        tw_span line;
        TW_TRY(tw_text_take_line(&reader->text, &line));
        market->size_line = reader->text.line - 1;
        if (!line.begin) {
            return TW_BAD_LINE(reader->error, market->size_line, "%s",
                               "the file ends before its size line");
        }
        at = tw_skip_blanks(line.begin);
    }
    market->cols = 1;
    TW_TRY(take_size(reader, &at, "the number of rows", &market->rows));
    if (!market->vector) {
        TW_TRY(take_size(reader, &at, "the number of columns", &market->cols));
    }
    if (market->coordinate) {
        TW_TRY(take_size(reader, &at, "the number of entries", &market->entries));
    }
    if (*tw_skip_blanks(at) != '\n' && *tw_skip_blanks(at) != '%') {
        return TW_BAD_LINE(reader->error, market->size_line,
                           "the size line has an extra \"%s\" for the format in the banner",
                           tw_quote(tw_word_at(at)).text);
    }
    return TALWEG_OK;
}

/* Checks the sizes against the limits, the file and the memory, and makes room for the entries. */
static talweg_code prepare(tw_reader *reader, tw_market *market) {
    int64_t rows = market->rows;
    int64_t cols = market->cols;
    if (market->mirror && rows != cols) {
        return TW_BAD_FILE(reader->error,
                           "a symmetric matrix must be square, but this is %" PRId64 " x %" PRId64,
                           rows, cols);
    }
    TW_TRY(
        tw_set_shape(reader, rows, cols,
                     market->coordinate ? (double)market->entries : (double)rows * (double)cols));
    if (!market->coordinate) {
        market->entries = market->mirror ? rows * (rows + market->mirror) / 2 : rows * cols;
    }
    /* An entry takes a digit and a line end at the least. */
    if (market->entries > tw_source_most_left(reader->text.source) / 2) {
        return TW_BAD_FILE(reader->error,
                           "the size line promises %" PRId64
                           " entries, more than the file holds; it is cut off or damaged",
                           market->entries);
    }
    if (market->coordinate) {
        return reader->sink
                   ? TALWEG_OK
                   : tw_triplets_allocate(&reader->triplets, market->entries, reader->error);
    }
    TW_NEW_ARRAY(reader->triplets.values, rows * cols, "the matrix", reader->error);
    return TALWEG_OK;
}

/* Spreads a lower triangle, packed by columns at the start of `a`, over the whole square. */
static void unpack_triangle(int64_t n, int64_t packed, int mirror, double *a) {
    int64_t skew = mirror < 0;
    for (int64_t j = n - 1; j >= 0; j--) {
        int64_t length = n - j - skew;
        packed -= length;
        memmove(a + j * n + j + skew, a + packed, (size_t)length * sizeof *a);
    }
    for (int64_t j = 0; j < n; j++) {
        a[j * n + j] = skew ? 0 : a[j * n + j];
        for (int64_t i = j + 1; i < n; i++) {
            a[i * n + j] = mirror * a[j * n + i];
        }
    }
}

static void notice_skew_diagonal(tw_reader *reader) {
    const tw_triplets *triplets = &reader->triplets;
    for (int64_t k = 0; k < triplets->count; k++) {
        if (triplets->rows[k] == triplets->columns[k] && triplets->values[k] != 0) {
            tw_notify(reader, "the file is marked skew-symmetric but has entries on the diagonal, "
                              "which are kept");
            return;
        }
    }
}

talweg_code tw_read_market(tw_reader *reader) {
    tw_market market = {0};
    tw_triplets *triplets = &reader->triplets;
    tw_content *content = &reader->content;
    TW_TRY(read_banner(reader, &market));
    TW_TRY(read_size_line(reader, &market));
    TW_TRY(tw_failure_at_line(prepare(reader, &market), market.size_line, reader->error));
    if (market.coordinate && reader->sink) {
        content->rows = content->cols = 0;
        return tw_stream_market_entries(&market, &reader->text, triplets, reader->sink,
                                        reader->error);
    }
    TW_TRY(tw_read_market_entries(&market, &reader->text, triplets, reader->error));
    if (!market.coordinate) {
        content->layout = TALWEG_COLUMN_MAJOR;
        content->values = triplets->values;
        triplets->values = NULL;
        if (market.mirror) {
            unpack_triangle(market.rows, market.entries, market.mirror, content->values);
        }
        return TALWEG_OK;
    }
    if (market.mirror) {
        TW_TRY(tw_triplets_require_no_mirrors(triplets, reader->error));
    }
    if (market.mirror < 0) {
        notice_skew_diagonal(reader);
    }
    return tw_triplets_compress(triplets, market.mirror, content, reader->error);
}
