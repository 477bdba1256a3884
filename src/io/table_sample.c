#include "io/table_sample.h"

enum { FEWEST_SAMPLE_LINES = 4 };

tw_row_profile tw_profile_row(const tw_reader *reader, tw_row *row) {
    const char *target = reader->options.target;
    tw_row_profile profile = {.begin = row->at, .counts_up = true};
    double numeric_target = NAN;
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
        if (number) {
            profile.counts_up &= !point && (!profile.numbers || value == profile.last_number + 1);
            profile.last_number = value;
        }
        profile.width = profile.cells;
        profile.filled++;
        profile.numbers += number;
        profile.failed += !number && tw_is_failed_number(&reader->text, cell.text);
        profile.bracketed += *cell.text.begin == '(' || *cell.text.begin == '[';
        if (target && tw_equal_ignoring_case(cell.text, target)) {
            profile.has_target = true;
            numeric_target = number ? value : NAN;
        }
    }
    /* A number is a name only among years, and if no column has that number. */
    if (!isnan(numeric_target)) {
        profile.has_target =
            profile.counts_up && profile.numbers > 1 && numeric_target > (double)profile.cells;
    }
    return profile;
}

/* Profiles the first rows that are neither empty nor comments. */
static void take_sample(const tw_reader *reader, char separator, tw_sample *taken) {
    const tw_text *text = &reader->text;
    taken->separator = separator;
    taken->count = taken->split_rows = 0;
    for (const char *at = text->at; at < text->end && taken->count < TW_SAMPLE_ROWS;) {
        if (tw_is_comment(at)) {
            at = tw_line_end(text, at) + 1;
            continue;
        }
        tw_row row = tw_row_at(at, text->end, separator);
        tw_row_profile profile = tw_profile_row(reader, &row);
        if (profile.filled > 0) {
            taken->rows[taken->count++] = profile;
            taken->split_rows += profile.numbers > 0 && profile.cells > 1;
        }
        at = row.open_quote ? text->end : row.at;
    }
}

/* As in "1,5 2,5", which would otherwise be cut at its decimal commas. */
static bool ends_in_spaced_numbers(const tw_sample *by_blanks) {
    const tw_row_profile *last = &by_blanks->rows[by_blanks->count ? by_blanks->count - 1 : 0];
    return by_blanks->count > 0 && last->cells > 1 && last->numbers == last->cells;
}

/* Samples with the first separator that splits numbers off in a fair share of the rows. */
static void choose_separator(const tw_reader *reader, tw_sample *taken) {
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

talweg_code tw_sample_table(tw_reader *reader, tw_sample *taken) {
    tw_text *text = &reader->text;
    while (!text->source->ended && tw_count_lines(text->at, text->end) < FEWEST_SAMPLE_LINES) {
        TW_TRY(tw_text_extend(text));
    }
    char declared = take_declared_separator(text);
    if (declared) {
        take_sample(reader, declared, taken);
    } else {
        choose_separator(reader, taken);
    }
    return TALWEG_OK;
}
