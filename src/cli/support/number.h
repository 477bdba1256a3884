/* Numbers as users type them and as they like to read them. */
#ifndef TW_CLI_NUMBER_H
#define TW_CLI_NUMBER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The whole text must be one finite decimal number. 1e6 is an integer. */
bool tw_parse_real(const char *text, double *value);
bool tw_parse_integer(const char *text, int64_t *value);

/* Returned by value, so that `tw_seconds_text(t).text` can be an argument of printf. */
typedef struct tw_short_text {
    char text[40];
} tw_short_text;

tw_short_text tw_seconds_text(double seconds);
tw_short_text tw_bytes_text(double bytes);

/* Into rising order. None may be NaN. */
void tw_sort(double *values, size_t count);

/* Seconds since some fixed moment. */
double tw_now(void);

#endif
