/* CSV, TSV and whitespace tables. A column in use holds either numbers only or none at all, so the
 * first row tells which columns to store. */
#include "io/table_layout.h"

typedef enum column_role { UNUSED, UNDECIDED, NUMBERS, NO_NUMBERS } column_role;

typedef struct column {
    column_role role;
    bool requested; /* by an option, and so it must hold numbers */
    bool has_text;
    int32_t place; /* among the stored columns */
    char *first;   /* the first cell, if that is no number */
} column;

/* The use of a decimal point, or of a decimal comma. */
typedef struct decimal_mark {
    int64_t line; /* of the example; 0 if there is none */
    tw_excerpt example;
    bool certain; /* some cell has it where it cannot separate thousands */
} decimal_mark;

typedef struct table {
    tw_reader *reader;
    tw_table_layout layout;
    column *columns;
    int64_t first_line, line;
    int64_t stored, capacity; /* values */
    int64_t comments;
    bool first_is_fractional;
    decimal_mark point, comma;
} table;

static tw_span span_of(const char *text) {
    return (tw_span){text, text + strlen(text)};
}

static const char *name_of(const table *t, int64_t j) {
    return t->reader->content.names ? t->reader->content.names[j] : "";
}

typedef struct label {
    char text[sizeof(tw_excerpt) + 40];
} label;

static label label_of(const table *t, int64_t j) {
    label result;
    const char *name = name_of(t, j);
    (void)snprintf(result.text, sizeof result.text, "column %" PRId64 "%s%s%s", j + 1,
                   *name ? " (" : "", tw_quote(span_of(name)).text, *name ? ")" : "");
    return result;
}

/* A printable copy, in which doubled quotes and runs of blanks are single. */
static talweg_code copy_cell(tw_cell cell, char **copy, talweg_error *error) {
    size_t size = TW_PRINTABLE_SIZE(tw_span_length(cell.text));
    TW_NEW_ARRAY(*copy, (int64_t)size, "the names of the columns", error);
    tw_copy_printable(cell.text, *copy, size);
    char *to = *copy;
    for (const char *from = *copy; *from; from++) {
        from += cell.quoted && from[0] == '"' && from[1] == '"';
        if (from[0] != ' ' || (to > *copy && from[1] != ' ' && from[1])) {
            *to++ = *from;
        }
    }
    *to = '\0';
    return TALWEG_OK;
}

static talweg_code read_names(table *t) {
    tw_reader *reader = t->reader;
    const char *header = t->layout.header;
    TW_NEW_ZEROS(reader->content.names, t->layout.width, "the names of the columns", reader->error);
    tw_row row = tw_row_at(header, reader->text.end, t->layout.separator);
    bool utf8 = true;
    for (int64_t j = 0; j < t->layout.width; j++) {
        tw_cell cell = {{header, header}, false};
        if (j > 0 || !t->layout.header_lacks_first) {
            (void)tw_take_cell(&row, &cell);
        }
        utf8 = utf8 && tw_is_utf8(cell.text);
        TW_TRY(copy_cell(cell, &reader->content.names[j], reader->error));
    }
    if (!utf8) {
        tw_notify(reader, "the header is not UTF-8, and is read as Latin-1 (Windows-1252)");
    }
    return TALWEG_OK;
}

static talweg_code assign_roles(table *t) {
    tw_reader *reader = t->reader;
    tw_selection *selection = &reader->selection;
    TW_TRY(tw_selection_resolve(selection, &reader->options, &reader->content, reader->error));
    TW_NEW_ZEROS(t->columns, t->layout.width, "the columns", reader->error);
    for (int64_t j = 0; j < t->layout.width; j++) {
        t->columns[j].role = selection->columns ? UNUSED : UNDECIDED;
    }
    for (int64_t k = 0; k < selection->count; k++) {
        t->columns[selection->columns[k]] = (column){.role = NUMBERS, .requested = true};
    }
    if (selection->target >= 0) {
        t->columns[selection->target] = (column){.role = NUMBERS, .requested = true};
    }
    return TALWEG_OK;
}

static talweg_code refuse_cell(const table *t, int64_t line, int64_t j, tw_span cell) {
    talweg_error *error = t->reader->error;
    if (cell.begin == cell.end) {
        return TW_BAD_LINE(error, line, "the cell in %s is missing", label_of(t, j).text);
    }
    bool avoidable = !t->columns[j].requested && t->layout.width > 1;
    return TW_BAD_LINE(error, line, "\"%s\" in %s %s%s", tw_quote(cell).text, label_of(t, j).text,
                       tw_number_fault(&t->reader->text, cell),
                       avoidable ? "; mend it, or select the columns to use" : "");
}

static talweg_code refuse_first_cell(const table *t, int64_t j) {
    return refuse_cell(t, t->first_line, j, span_of(t->columns[j].first));
}

/* As in 1,234 and 12.500. */
static bool may_separate_thousands(tw_span cell) {
    cell.begin += *cell.begin == '-' || *cell.begin == '+';
    size_t length = tw_span_length(cell);
    return length >= 5 && length <= 7 && *cell.begin != '0' &&
           (cell.end[-4] == ',' || cell.end[-4] == '.') && tw_is_digit(cell.end[-3]) &&
           tw_is_digit(cell.end[-2]);
}

static talweg_code note_decimal_mark(table *t, char point, tw_span cell) {
    decimal_mark *mark = point == ',' ? &t->comma : &t->point;
    const decimal_mark *other = point == ',' ? &t->point : &t->comma;
    if (other->line) {
        return TW_BAD_LINE(t->reader->error, t->line,
                           "\"%s\" here and \"%s\" on line %" PRId64
                           " mix commas and points; write "
                           "one decimal mark and no thousands separators",
                           tw_quote(cell).text, other->example.text, other->line);
    }
    if (!mark->line) {
        mark->line = t->line;
        mark->example = tw_quote(cell);
    }
    mark->certain = mark->certain || !may_separate_thousands(cell);
    return TALWEG_OK;
}

static talweg_code read_cell(table *t, int64_t j, tw_cell cell) {
    tw_reader *reader = t->reader;
    column *state = &t->columns[j];
    double value = 0;
    char point = 0;
    bool number = tw_cell_number(&reader->text, cell.text, &value, &point);
    if (state->role == UNDECIDED) {
        state->role = number ? NUMBERS : NO_NUMBERS;
        TW_TRY(number ? TALWEG_OK : copy_cell(cell, &state->first, reader->error));
    }
    if (state->role == NO_NUMBERS) {
        bool overflow = isinf(value) && tw_is_digit(cell.text.end[-1]);
        state->has_text = state->has_text || (cell.text.begin < cell.text.end && !overflow &&
                                              !tw_marks_missing(cell.text));
        return number ? refuse_first_cell(t, j) : TALWEG_OK;
    }
    if (!number) {
        return refuse_cell(t, t->line, j, cell.text);
    }
    if (t->stored == t->capacity) {
        t->capacity = tw_grown_capacity(t->stored);
        TW_RESIZE_ARRAY(reader->content.values, t->capacity, "the table", reader->error);
    }
    reader->content.values[t->stored++] = value;
    t->first_is_fractional |= j == 0 && (value < 0 || value != floor(value));
    return point ? note_decimal_mark(t, point, cell.text) : TALWEG_OK;
}

static talweg_code read_row(table *t, tw_row *row) {
    int64_t width = t->layout.width;
    int64_t count = 0;
    int64_t filled = 0; /* up to the last cell that is not empty */
    tw_cell cell;
    for (tw_row ahead = *row; filled == 0 && tw_take_cell(&ahead, &cell);) {
        filled = cell.text.begin < cell.text.end;
    }
    bool blank = filled == 0;
    for (; tw_take_cell(row, &cell); count++) {
        filled = cell.text.begin < cell.text.end ? count + 1 : filled;
        if (!blank && count < width && t->columns[count].role != UNUSED) {
            TW_TRY(read_cell(t, count, cell));
        }
    }
    if (!blank && (count < width || filled > width)) {
        return TW_BAD_LINE(t->reader->error, t->line,
                           "the row has %" PRId64 " cell%s, but %s %" PRId64 "%s", count,
                           count == 1 ? "" : "s",
                           t->layout.header ? "the header has" : "other rows have", width,
                           count < width                ? "; a cell is missing"
                           : t->layout.separator == ',' ? " (is a comma within a cell?)"
                                                        : "");
    }
    t->reader->content.rows += !blank;
    return TALWEG_OK;
}

/* Buffers all the lines of the next row, and sets *lines to their number. */
static talweg_code buffer_row(const table *t, int64_t *lines) {
    tw_text *text = &t->reader->text;
    *lines = 1;
    while (memchr(text->at, '"', (size_t)(tw_line_end(text, text->at) - text->at))) {
        tw_row row = tw_row_at(text->at, text->end, t->layout.separator);
        for (tw_cell cell; tw_take_cell(&row, &cell);) {
        }
        if (!row.open_quote) {
            *lines = tw_count_lines(text->at, row.at);
            break;
        }
        if (text->source->ended || text->end - text->at > TW_LONGEST_LINE) {
            return TW_BAD_LINE(t->reader->error, text->line, "%s", "a quote is never closed");
        }
        TW_TRY(tw_text_extend(text));
    }
    return TALWEG_OK;
}

static talweg_code read_rows(table *t) {
    tw_text *text = &t->reader->text;
    t->first_line = text->line;
    while (text->at < text->end) {
        int64_t lines = 1;
        t->line = text->line;
        if (tw_is_comment(text->at)) {
            t->comments += *tw_skip_blanks(text->at) != '`';
            text->at = tw_line_end(text, text->at) + 1;
        } else {
            TW_TRY(buffer_row(t, &lines));
            tw_row row = tw_row_at(text->at, text->end, t->layout.separator);
            TW_TRY(read_row(t, &row));
            text->at = row.at;
        }
        text->line += lines;
        if (text->at == text->end) {
            TW_TRY(tw_text_extend(text));
        }
    }
    return TALWEG_OK;
}

/* Semicolons are the separator of spreadsheets that write decimal commas. */
static talweg_code settle_decimal_mark(const table *t) {
    bool semicolons = t->layout.separator == ';';
    if (t->comma.line && !t->comma.certain && !semicolons) {
        return TW_BAD_LINE(t->reader->error, t->comma.line,
                           "the comma in \"%s\" may mark decimals or thousands; write a decimal "
                           "point and no thousands separators",
                           t->comma.example.text);
    }
    const decimal_mark *mark = t->comma.line ? &t->comma : &t->point;
    if (mark->line && !mark->certain && semicolons) {
        tw_notify(t->reader, "\"%s\" on line %" PRId64 " is read as having decimals, not thousands",
                  mark->example.text, mark->line);
    }
    return TALWEG_OK;
}

static bool has_row_numbers(const table *t) {
    const char *name = name_of(t, 0);
    return t->layout.header && (!*name || strcmp(name, "Unnamed: 0") == 0) &&
           t->columns[0].role == NUMBERS && !t->first_is_fractional;
}

static talweg_code explain_omissions(const table *t) {
    if (t->layout.header_lacks_first && t->first_is_fractional) {
        return TW_BAD_LINE(t->reader->error, t->layout.header_line,
                           "the header has %" PRId64 " names, but the rows have %" PRId64 " cells",
                           t->layout.width - 1, t->layout.width);
    }
    for (int64_t j = 0; j < t->layout.width; j++) {
        const column *state = &t->columns[j];
        if (state->role != NO_NUMBERS) {
            continue;
        }
        if (state->has_text) {
            tw_notify(t->reader, "left out %s, which holds text such as \"%s\"",
                      label_of(t, j).text, tw_quote(span_of(state->first)).text);
        } else if (*state->first) {
            return refuse_first_cell(t, j);
        } else {
            tw_notify(t->reader, "left out %s, which is empty", label_of(t, j).text);
        }
    }
    if (t->comments) {
        tw_notify(t->reader, "skipped %" PRId64 " comment line%s among the data", t->comments,
                  t->comments > 1 ? "s" : "");
    }
    return TALWEG_OK;
}

/* Renumbers the names and the selection from the columns of the file to those that are stored. */
static void keep_stored_columns(table *t) {
    tw_content *content = &t->reader->content;
    tw_selection *selection = &t->reader->selection;
    content->cols = 0;
    for (int64_t j = 0; j < t->layout.width; j++) {
        bool stored = t->columns[j].role == NUMBERS;
        if (content->names && stored) {
            content->names[content->cols] = content->names[j];
        } else if (content->names) {
            free(content->names[j]);
        }
        t->columns[j].place = (int32_t)content->cols;
        content->cols += stored;
    }
    for (int64_t k = 0; k < selection->count; k++) {
        selection->columns[k] = t->columns[selection->columns[k]].place;
    }
    if (selection->target >= 0) {
        selection->target = t->columns[selection->target].place;
    }
}

static void drop_row_numbers(table *t) {
    tw_content *content = &t->reader->content;
    int64_t kept = t->stored / content->rows - 1;
    for (int64_t i = 0; i < content->rows; i++) {
        memmove(content->values + i * kept, content->values + i * (kept + 1) + 1,
                (size_t)kept * sizeof *content->values);
    }
    t->columns[0].role = UNUSED;
    tw_notify(t->reader, "left out column 1, which holds row numbers and has no name");
}

static talweg_code read_table(table *t) {
    tw_reader *reader = t->reader;
    tw_content *content = &reader->content;
    TW_TRY(tw_find_table_layout(reader, &t->layout));
    content->cols = t->layout.width;
    TW_TRY(t->layout.header ? read_names(t) : TALWEG_OK);
    TW_TRY(assign_roles(t));
    TW_TRY(read_rows(t));
    TW_TRY(settle_decimal_mark(t));
    if (has_row_numbers(t) && !t->columns[0].requested) {
        drop_row_numbers(t);
    }
    TW_TRY(explain_omissions(t));
    keep_stored_columns(t);
    if (content->cols == 0) {
        return TW_BAD_FILE(reader->error, "the table has no column of numbers to use");
    }
    return tw_set_shape(reader, content->rows, content->cols, (double)t->stored);
}

talweg_code tw_read_table(tw_reader *reader) {
    table t = {.reader = reader};
    talweg_code code = read_table(&t);
    for (int64_t j = 0; t.columns && j < t.layout.width; j++) {
        free(t.columns[j].first);
    }
    free(t.columns);
    return code;
}
