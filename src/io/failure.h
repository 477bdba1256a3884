/* The ways in which reading or writing a file fails. */
#ifndef TW_IO_FAILURE_H
#define TW_IO_FAILURE_H

#include "core/error.h"

#include <errno.h>

/* The name of the file is put before these once, when the reader has returned. */
#define TW_BAD_FILE(error, ...) TW_FAIL(error, TALWEG_ERROR_INPUT, __VA_ARGS__)
#define TW_BAD_LINE(error, line, format, ...)                                                      \
    TW_BAD_FILE(error, "line %" PRId64 ": " format, (int64_t)(line), __VA_ARGS__)

#define TW_COMPLEX_REFUSAL "complex data is not supported; Talweg works on real numbers"

/* Tells a fault of the machine from a path that the user chose badly, which gets `bad_path`. */
static inline talweg_code tw_errno_code(int number, talweg_code bad_path) {
    switch (number) {
    case ENOMEM:
        return TALWEG_ERROR_MEMORY;
    case EACCES:
    case EISDIR:
    case ELOOP:
    case ENAMETOOLONG:
    case ENOENT:
    case ENOTDIR:
    case EPERM:
    case EROFS:
        return bad_path;
    default:
        return TALWEG_ERROR_SYSTEM;
    }
}

#endif
