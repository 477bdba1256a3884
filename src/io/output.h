#ifndef TW_IO_OUTPUT_H
#define TW_IO_OUTPUT_H

#include <limits.h>
#include <talweg/io.h>
#include <zlib.h>

struct talweg_output {
    FILE *stream;
    gzFile compressor; /* or NULL */
    int descriptor;
    int failure; /* the errno of the first write that failed */

    int directory;      /* -1 for a pipe or a device, which is written in place */
    const char *name;   /* in that directory */
    char temporary[48]; /* the name of the new file until the commit; empty while it has none */
    char resolved[PATH_MAX];
    char path[PATH_MAX];
};

/* Reports that `path` cannot be written for the reason in the errno value `number`. */
talweg_code tw_cannot_write(const char *path, int number, talweg_error *error);

/* Whether the path stands for a pipe, a device or an open descriptor rather than for a file. */
bool tw_is_stream(const char *path);

#endif
