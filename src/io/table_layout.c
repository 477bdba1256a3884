#include "io/table_layout.h"

enum { SAMPLE_ROWS = 200, FEWEST_SAMPLE_LINES = 4 };

typedef struct row_profile {
    const char *begin;
    int64_t cells;
    int64_t width; /* without the empty cells at its end */
    int64_t filled, numbers, failed;
    int64_t bracketed; /* as units are */
    bool has_target;
    bool counts_up; /* its filled cells are 0, 1, 2, ..., the names that pandas makes up */
    bool first_empty, first_quoted;
} row_profile;

typedef struct sample {
    char separator;
    int count;
    int split_rows; /* those that have a number and several cells */
    row_profile rows[SAMPLE_ROWS];
} sample;

static row_profile profile_row(const tw_reader *reader, tw_row *row) {
    const char *target = reader->options.target;
    row_profile profile = {.begin = row->at, .counts_up = true};
    for (tw_cell cell; tw_take_cell(row, &cell);) {
        bool empty = cell.text.begin == cell.text.end;
        if (profile.cells++ == 0) {
            profile.first_empty = empty;
            profile.first_quoted = cell.quoted;
        }
        if (empty) {
            continue;
        }
        double value = 0;
        char point = 0;
        bool number = tw_cell_number(&reader->text, cell.text, &value, &point);
        profile.counts_up &= number && !point && value == (double)profile.filled;
        profile.width = profile.cells;
        profile.filled++;
        profile.numbers += number;
        profile.failed += !number && tw_is_failed_number(&reader->text, cell.text);
        profile.bracketed += *cell.text.begin == '(' || *cell.text.begin == '[';
        profile.has_target |= target && tw_equal_ignoring_case(cell.text, target);
    }
    return profile;
}

/* Profiles the first rows that are neither empty nor comments. */
static void take_sample(const tw_reader *reader, char separator, sample *taken) {
    const tw_text *text = &reader->text;
    taken->separator = separator;
    taken->count = taken->split_rows = 0;
    for (const char *at = text->at; at < text->end && taken->count < SAMPLE_ROWS;) {
        if (tw_is_comment(at)) {
            at = tw_line_end(text, at) + 1;
            continue;
        }
        tw_row row = tw_row_at(at, text->end, separator);
        row_profile profile = profile_row(reader, &row);
        if (profile.filled > 0) {
            taken->rows[taken->count++] = profile;
            taken->split_rows += profile.numbers > 0 && profile.cells > 1;
        }
        at = row.open_quote ? text->end : row.at;
    }
}

/* As in "1,5 2,5", which would otherwise be cut at its decimal commas. */
static bool ends_in_spaced_numbers(const sample *by_blanks) {
    const row_profile *last = &by_blanks->rows[by_blanks->count ? by_blanks->count - 1 : 0];
    return by_blanks->count > 0 && last->cells > 1 && last->numbers == last->cells;
}

/* Samples with the first separator that splits numbers off in a fair share of the rows. */
static void choose_separator(const tw_reader *reader, sample *taken) {
    static const char separators[] = {'\t', ';', '|', ',', TW_BLANKS};
    enum { COUNT = sizeof separators };
    int split_rows[COUNT];
    int most = 0;
    for (int i = 0; i < COUNT; i++) {
        take_sample(reader, separators[i], taken);
        split_rows[i] = taken->split_rows;
        most = split_rows[i] > most ? split_rows[i] : most;
    }
    bool spaced = ends_in_spaced_numbers(taken);
    char separator = TW_ONE_COLUMN;
    for (int i = COUNT - 1; i >= 0; i--) {
        if (2 * split_rows[i] > most && !(spaced && separators[i] == ',')) {
            separator = separators[i];
        }
    }
    take_sample(reader, separator, taken);
}

/* Excel's "sep=;" on the first line. */
static char take_declared_separator(tw_text *text) {
    const size_t length = strlen("sep=");
    const char *at = text->at + (*text->at == '"');
    if (strncmp(at, "sep=", length) != 0 || !at[length] || !strchr(",;|\t", at[length])) {
        return 0;
    }
    text->at = tw_line_end(text, at) + 1;
    text->line++;
    return at[length];
}

static bool is_pandas_header(const sample *taken, int i) {
    const row_profile *row = &taken->rows[i];
    return i == 0 && taken->count > 1 && row->first_empty && row->counts_up &&
           row->filled == row->width - 1;
}

static bool has_data(const sample *taken, int i) {
    const row_profile *row = &taken->rows[i];
    return (row->numbers > 0 || row->failed == row->filled) && !is_pandas_header(taken, i);
}

/* The first row of the most common shape among those with numbers; -1 if there are none. */
static int find_typical_row(const sample *taken) {
    int typical = -1;
    int64_t best = 0;
    for (int i = 0; i < taken->count; i++) {
        const row_profile *row = &taken->rows[i];
        int64_t score = 0; /* the numbers in such rows, so that notes above count for little */
        for (int k = i; k < taken->count && has_data(taken, i); k++) {
            bool alike =
                taken->rows[k].width == row->width && taken->rows[k].numbers == row->numbers;
            score += alike ? 2 * row->numbers + (row->failed > 0) : 0;
        }
        if (score > best) {
            best = score;
            typical = i;
        }
    }
    return typical;
}

static bool lacks_first_name(const row_profile *header, const row_profile *data) {
    return header->cells == data->width - 1 && !header->first_empty &&
           (header->cells > 1 || data->first_quoted);
}

/* Names between separators are a header even if their number is wrong, which is then reported.
 * Words between blanks may as well be a title. */
static bool can_be_header(const sample *taken, const row_profile *row, const row_profile *data) {
    return row->width == data->width || lacks_first_name(row, data) ||
           (taken->separator != TW_BLANKS && row->filled > 1);
}

static bool is_all_numbers(const row_profile *row) {
    return row->numbers + row->failed == row->filled;
}

/* Among rows of groups, names and units, the names are the fullest, and hold the target. */
static int find_header(const sample *taken, int typical) {
    const row_profile *data = &taken->rows[typical];
    int header = -1;
    int64_t best = 0;
    for (int i = 0; i < typical && !(has_data(taken, i) && is_all_numbers(&taken->rows[i])); i++) {
        const row_profile *row = &taken->rows[i];
        int64_t names = row->filled < data->width ? row->filled : data->width;
        int64_t score = 2 * names - row->bracketed + (row->has_target ? 2 * data->width : 0);
        if (!has_data(taken, i) && can_be_header(taken, row, data) && score >= best) {
            best = score;
            header = i;
        }
    }
    return header;
}

static int find_first_data(const sample *taken, int header, int typical) {
    int first = header + 1;
    for (; first < typical; first++) {
        const row_profile *row = &taken->rows[first];
        bool fits = row->cells >= taken->rows[typical].width && taken->separator != TW_BLANKS;
        fits = fits || row->width == taken->rows[typical].width || is_all_numbers(row);
        if (has_data(taken, first) && (header >= 0 || fits)) {
            break;
        }
    }
    return first;
}

/* numpy.savetxt writes the names as a comment just above the data. */
static const char *find_commented_header(const tw_reader *reader, const sample *taken,
                                         const row_profile *data) {
    const tw_text *text = &reader->text;
    if (data->begin == text->at) {
        return NULL;
    }
    const char *line = memrchr(text->at, '\n', (size_t)(data->begin - 1 - text->at));
    line = tw_skip_blanks(line ? line + 1 : text->at);
    if (*line != '#' && *line != '%') {
        return NULL;
    }
    tw_row row = tw_row_at(line + 1, data->begin, taken->separator);
    row_profile names = profile_row(reader, &row);
    return names.width == data->width && names.numbers == 0 && !row.open_quote ? line + 1 : NULL;
}

static int64_t line_of(const tw_text *text, const char *at) {
    return text->line + tw_count_lines(text->at, at);
}

static void notice_guesses(tw_reader *reader, const sample *taken, int header, int first) {
    const tw_text *text = &reader->text;
    int skipped = first - (header >= 0);
    if (skipped > 0) {
        const char *line = taken->rows[header == 0 ? 1 : 0].begin;
        tw_notify(reader, "skipped %d line%s of text above the data, from line %" PRId64 ": \"%s\"",
                  skipped, skipped > 1 ? "s" : "", line_of(text, line),
                  tw_quote(tw_trim((tw_span){line, tw_line_end(text, line)})).text);
    }
    const row_profile *row = &taken->rows[first];
    if (header >= 0 && row->cells == 1) { /* where a mistyped number looks the same */
        tw_notify(reader, "line %" PRId64 " is no number, and is taken as the header",
                  line_of(text, taken->rows[header].begin));
    }
    if (header < 0 && row->counts_up && row->filled > 1 && first + 1 < taken->count) {
        tw_notify(reader,
                  "line %" PRId64 " counts up from 0 and is read as data; remove it if it is a "
                  "header",
                  line_of(text, row->begin));
    }
}

static talweg_code lay_out(tw_reader *reader, const sample *taken, tw_table_layout *layout) {
    tw_text *text = &reader->text;
    int typical = find_typical_row(taken);
    if (typical < 0) {
        const char *line = taken->count ? taken->rows[taken->count - 1].begin : text->at;
        tw_span shown = {line, line < text->end ? tw_line_end(text, line) : line};
        return TW_BAD_LINE(reader->error, line_of(text, line),
                           "found no row of numbers up to here (\"%s\")",
                           tw_quote(tw_trim(shown)).text);
    }
    int header = find_header(taken, typical);
    int first = find_first_data(taken, header, typical);
    const row_profile *data = &taken->rows[typical];
    *layout = (tw_table_layout){.separator = taken->separator, .width = data->width};
    if (header >= 0) {
        const row_profile *names = &taken->rows[header];
        layout->header = names->begin;
        layout->header_lacks_first = lacks_first_name(names, data);
        bool covers_data = layout->header_lacks_first ||
                           (names->cells >= data->width && names->width < data->width);
        layout->width = covers_data ? data->width : names->width;
    } else {
        layout->header = find_commented_header(reader, taken, &taken->rows[first]);
    }
    layout->header_line = layout->header ? line_of(text, layout->header) : 0;
    notice_guesses(reader, taken, header, first);
    text->line = line_of(text, taken->rows[first].begin);
    text->at = taken->rows[first].begin;
    return TALWEG_OK;
}

talweg_code tw_find_table_layout(tw_reader *reader, tw_table_layout *layout) {
    tw_text *text = &reader->text;
    while (!text->source->ended && tw_count_lines(text->at, text->end) < FEWEST_SAMPLE_LINES) {
        TW_TRY(tw_text_extend(text));
    }
    sample taken;
    char declared = take_declared_separator(text);
    if (declared) {
        take_sample(reader, declared, &taken);
    } else {
        choose_separator(reader, &taken);
    }
    return lay_out(reader, &taken, layout);
}
