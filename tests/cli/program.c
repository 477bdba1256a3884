#include "program.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static char folder[4096];
static json_t *kept; /* owns all that the test was given */

#define FORMAT_INTO(buffer, format)                                                                \
    do {                                                                                           \
        va_list values;                                                                            \
        va_start(values, format);                                                                  \
        (void)vsnprintf(buffer, sizeof(buffer), format, values);                                   \
        va_end(values);                                                                            \
    } while (0)

void enter_folder(void) {
    const char *temporary = getenv("TMPDIR");
    (void)snprintf(folder, sizeof folder, "%s/talweg-XXXXXX", temporary ? temporary : "/tmp");
    cr_assert(mkdtemp(folder) && chdir(folder) == 0);
    setenv("TALWEG_PROGRAM", TW_PROGRAM, 1);
    setenv("TALWEG_FOLDER", folder, 1);
    kept = json_array();
    write_file("A.mtx", "%%MatrixMarket matrix coordinate real symmetric\n"
                        "2 2 3\n1 1 4\n2 1 1\n2 2 3\n");
    write_file("b.txt", "1\n2\n");
}

void leave_folder(void) {
    json_decref(kept);
    cr_expect_eq(system("rm -rf \"$TALWEG_FOLDER\""), 0);
}

void write_file(const char *path, const char *text) {
    FILE *file = fopen(path, "w");
    cr_assert(file && fputs(text, file) >= 0 && fclose(file) == 0, "cannot write %s", path);
}

const char *read_file(const char *path) {
    FILE *file = fopen(path, "r");
    cr_assert(file, "%s is missing", path);
    char *text = NULL;
    size_t room = 0;
    ssize_t length = getdelim(&text, &room, '\0', file);
    json_t *copy = json_string_nocheck(length > 0 ? text : "");
    free(text);
    fclose(file);
    json_array_append_new(kept, copy);
    return json_string_value(copy);
}

outcome shell(const char *format, ...) {
    char command[4096];
    char script[4300];
    FORMAT_INTO(command, format);
    (void)snprintf(script, sizeof script,
                   "talweg() { \"$TALWEG_PROGRAM\" \"$@\"; }; (%s) </dev/null >.out 2>.err",
                   command);
    int status = system(script);
    cr_assert(WIFEXITED(status));
    outcome result = {WEXITSTATUS(status), read_file(".out"), read_file(".err"), NULL};
    unlink(".out");
    unlink(".err");
    result.json = json_loads(result.out, 0, NULL);
    json_array_append_new(kept, result.json);
    return result;
}

json_t *report(int status, const char *format, ...) {
    char arguments[2048];
    FORMAT_INTO(arguments, format);
    outcome run = shell("talweg %s --json", arguments);
    cr_assert_eq(run.status, status, "%s exited with %d: %s%s", arguments, run.status, run.err,
                 run.out);
    cr_assert(run.json, "%s printed no JSON: %s", arguments, run.out);
    return run.json;
}

void expect_refusal(int status, const char *arguments, const char *words) {
    outcome run = shell("talweg %s", arguments);
    cr_expect_eq(run.status, status, "%s exited with %d: %s", arguments, run.status, run.err);
    cr_expect_str_empty(run.out, "%s printed %s", arguments, run.out);
    expect_contains(run.err, words);
}

json_t *field(json_t *value, const char *path, ...) {
    char steps[256];
    FORMAT_INTO(steps, path);
    for (char *rest = steps; rest;) {
        const char *step = strsep(&rest, ".");
        value = json_is_array(value) ? json_array_get(value, strtoul(step, NULL, 10))
                                     : json_object_get(value, step);
        cr_assert(value, "there is no %s in %s", step, path);
    }
    return value;
}

double as_number(const json_t *value) {
    cr_assert(json_is_number(value));
    return json_number_value(value);
}

const char *as_text(const json_t *value) {
    cr_assert(json_is_string(value));
    return json_string_value(value);
}

static const char *skip(const char *text, const char *separator, int count) {
    for (int i = 0; i < count; i++) {
        text += strcspn(text, separator);
        cr_assert(text[0] && text[1], "the file is too short");
        text++;
    }
    return text;
}

double cell(const char *path, int line, int column) {
    const char *text = skip(skip(read_file(path), "\n", line), ",", column);
    return *text == ',' || *text == '\n' ? NAN : strtod(text, NULL);
}

int occurrences(const char *text, const char *part) {
    int count = 0;
    for (text = strstr(text, part); text; text = strstr(text + 1, part)) {
        count++;
    }
    return count;
}

void expect_contains(const char *text, const char *part) {
    cr_expect(strstr(text, part), "'%s' is not in: %.2000s", part, text);
}

void expect_near(double actual, double expected, double tolerance) {
    cr_expect(fabs(actual - expected) <= tolerance, "%.17g is not within %g of %.17g", actual,
              tolerance, expected);
}
