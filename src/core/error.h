/* Reporting a failed call. */
#ifndef TW_CORE_ERROR_H
#define TW_CORE_ERROR_H

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <talweg/talweg.h>

/* Inline, so that the modules can report errors without linking to the library. */
__attribute__((format(printf, 3, 4))) static inline void
tw_set_error(talweg_error *error, talweg_code code, const char *format, ...) {
    if (error) {
        va_list values;
        va_start(values, format);
        error->code = code;
        (void)vsnprintf(error->message, sizeof error->message, format, values);
        va_end(values);
    }
}

/* return TW_FAIL(error, TALWEG_ERROR_INPUT, "row %d is empty", row); */
#define TW_FAIL(error, code, ...) (tw_set_error((error), (code), __VA_ARGS__), (code))

/* Passes a failure on to the caller. */
#define TW_TRY(call)                                                                               \
    do {                                                                                           \
        talweg_code tw_tried = (call);                                                             \
        if (tw_tried != TALWEG_OK) {                                                               \
            return tw_tried;                                                                       \
        }                                                                                          \
    } while (0)

#endif
