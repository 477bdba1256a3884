/* Runs the built program as a user would, from a shell in an empty folder. */
#ifndef TW_TESTS_PROGRAM_H
#define TW_TESTS_PROGRAM_H

#include <criterion/criterion.h>
#include <jansson.h>
#include <math.h>
#include <string.h>

#define PROGRAM_SUITE(name) TestSuite(name, .init = enter_folder, .fini = leave_folder)

/* A = [4 1; 1 3] in A.mtx and b = (1, 2) in b.txt are there from the start. */
void enter_folder(void);
void leave_folder(void);

/* All that the functions below return lasts until the end of the test. */
typedef struct outcome {
    int status;
    const char *out;
    const char *err;
    json_t *json; /* NULL unless standard output is JSON */
} outcome;

/* Runs a command line in which `talweg` is the built program. */
__attribute__((format(printf, 1, 2))) outcome shell(const char *format, ...);

/* Runs `talweg ARGUMENTS --json`, which must exit with `status`. */
__attribute__((format(printf, 2, 3))) json_t *report(int status, const char *format, ...);

void expect_refusal(int status, const char *arguments, const char *words);

void write_file(const char *path, const char *text);
const char *read_file(const char *path);

/* A path is keys and indices between dots, as in "runs.0.status". The value must exist. */
__attribute__((format(printf, 2, 3))) json_t *field(json_t *value, const char *path, ...);
double as_number(const json_t *value);
const char *as_text(const json_t *value);
#define NUMBER(...) as_number(field(__VA_ARGS__))
#define TEXT(...) as_text(field(__VA_ARGS__))

/* The number in a cell of a file of plain CSV, both counted from 0; NaN if the cell is empty. */
double cell(const char *path, int line, int column);

int occurrences(const char *text, const char *part);
void expect_contains(const char *text, const char *part);
void expect_near(double actual, double expected, double tolerance);

#endif
