/* The program's own errors travel as the library's do, and end as an exit status. */
#ifndef TW_CLI_FAIL_H
#define TW_CLI_FAIL_H

#include <stdio.h>
#include <talweg/talweg.h>

enum { TW_EXIT_DONE, TW_EXIT_STOPPED_SHORT, TW_EXIT_BAD_INPUT, TW_EXIT_FAULT };

#define TW_REPORT(error, kind, ...)                                                                \
    ((void)snprintf((error)->message, sizeof(error)->message, __VA_ARGS__), (error)->code = (kind))

#define TW_REFUSE(error, ...) TW_REPORT(error, TALWEG_ERROR_ARGUMENT, __VA_ARGS__)

#define TW_CHECK(call)                                                                             \
    do {                                                                                           \
        talweg_code tw_checked = (call);                                                           \
        if (tw_checked != TALWEG_OK) {                                                             \
            return tw_checked;                                                                     \
        }                                                                                          \
    } while (0)

#endif
