/* A file is written without a name (or under a temporary one), synced, and renamed into place.
 * The static functions return an errno value. */
#include "io/output.h"

#include "core/random.h"
#include "io/reader.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_LINKS = 40, MOST_NAME_ATTEMPTS = 100, NEW_FILE_MODE = 0666, LARGEST_WRITE = 1 << 30 };

talweg_code tw_cannot_write(const char *path, int number, talweg_error *error) {
    talweg_code code = tw_errno_code(number, TALWEG_ERROR_ARGUMENT);
    tw_set_error(error, code, "cannot write it: %s", strerror(number));
    (void)tw_locate_failure(code, path, error);
    return code;
}

static int failure_of(int result) {
    return result < 0 ? errno : 0;
}

/* The open descriptor that a path stands for, or -1. Opening it anew would lose its position. */
static int named_descriptor(const char *path) {
    static const char *const folders[] = {"/dev/fd/", "/proc/self/fd/"};
    if (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0) {
        return STDOUT_FILENO;
    }
    for (size_t i = 0; i < sizeof folders / sizeof *folders; i++) {
        size_t length = strlen(folders[i]);
        if (strncmp(path, folders[i], length) == 0 && tw_is_digit(path[length])) {
            char *end = NULL;
            long number = strtol(path + length, &end, 10);
            return *end || number > INT_MAX ? -1 : (int)number;
        }
    }
    return strcmp(path, "/dev/stderr") == 0 ? STDERR_FILENO : -1;
}

bool tw_is_stream(const char *path) {
    struct stat status;
    return named_descriptor(path) >= 0 ||
           (stat(path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode));
}

/* Follows symbolic links, dangling ones too, so that the link stays and its target is replaced. */
static int resolve_links(char path[PATH_MAX]) {
    for (int i = 0; i < MOST_LINKS; i++) {
        char target[PATH_MAX];
        ssize_t length = tw_is_stream(path) ? 0 : readlink(path, target, sizeof target);
        if (length <= 0) {
            return 0;
        }
        const char *slash = strrchr(path, '/');
        size_t kept = target[0] == '/' || !slash ? 0 : (size_t)(slash + 1 - path);
        if (kept + (size_t)length >= PATH_MAX) {
            return ENAMETOOLONG;
        }
        memcpy(path + kept, target, (size_t)length);
        path[kept + (size_t)length] = '\0';
    }
    return ELOOP;
}

static int open_stream(talweg_output *output) {
    int named = named_descriptor(output->resolved);
    output->descriptor = named >= 0 ? fcntl(named, F_DUPFD_CLOEXEC, 0)
                                    : open(output->resolved, O_WRONLY | O_CLOEXEC | O_NOCTTY);
    if (output->descriptor < 0) {
        return errno;
    }
    return (fcntl(output->descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY ? EACCES : 0;
}

static int open_directory(talweg_output *output) {
    char *slash = strrchr(output->resolved, '/');
    const char *folder = !slash ? "." : slash == output->resolved ? "/" : output->resolved;
    output->name = slash ? slash + 1 : output->resolved;
    if (slash) {
        *slash = '\0';
    }
    output->directory = open(folder, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (output->directory < 0) {
        return errno;
    }
    return output->name[0] ? 0 : slash ? EISDIR : ENOENT;
}

/* Gives the new file a free temporary name, creating it if it is not open yet. */
static int take_temporary_name(talweg_output *output) {
    char unnamed[32];
    (void)snprintf(unnamed, sizeof unnamed, "/proc/self/fd/%d", output->descriptor);
    int failure = EEXIST;
    for (uint64_t i = 0; failure == EEXIST && i < MOST_NAME_ATTEMPTS; i++) {
        (void)snprintf(output->temporary, sizeof output->temporary, ".talweg-%016" PRIx64,
                       tw_random_bits((uintptr_t)output + (uint64_t)getpid(), i));
        if (output->descriptor >= 0) {
            failure = failure_of(
                linkat(AT_FDCWD, unnamed, output->directory, output->temporary, AT_SYMLINK_FOLLOW));
        } else {
            output->descriptor = openat(output->directory, output->temporary,
                                        O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, NEW_FILE_MODE);
            failure = failure_of(output->descriptor);
        }
    }
    if (failure) {
        output->temporary[0] = '\0';
    }
    return failure;
}

static int open_replacement(talweg_output *output) {
    struct stat old;
    bool replacing = fstatat(output->directory, output->name, &old, 0) == 0;
    if (replacing ? faccessat(output->directory, output->name, W_OK, AT_EACCESS) != 0
                  : errno != ENOENT) {
        return errno;
    }
    if (replacing && S_ISDIR(old.st_mode)) {
        return EISDIR;
    }
    /* A file without a name leaves nothing behind after a kill, but needs /proc to get one. */
    if (access("/proc/self/fd", X_OK) == 0) {
        output->descriptor =
            openat(output->directory, ".", O_TMPFILE | O_WRONLY | O_CLOEXEC, NEW_FILE_MODE);
    }
    int failure = output->descriptor < 0 ? take_temporary_name(output) : 0;
    if (!failure && replacing) {
        /* Only root can keep another's ownership, and some file systems have no modes. */
        (void)!(fchown(output->descriptor, old.st_uid, old.st_gid) == 0 ||
                fchown(output->descriptor, (uid_t)-1, old.st_gid) == 0);
        (void)fchmod(output->descriptor, old.st_mode & ACCESSPERMS);
    }
    return failure;
}

/* Keeps the cause of a failure, which stdio would forget. */
static ssize_t write_bytes(void *cookie, const char *bytes, size_t size) {
    talweg_output *output = cookie;
    for (size_t done = 0; done < size && !output->failure;) {
        size_t part = size - done < LARGEST_WRITE ? size - done : LARGEST_WRITE;
        errno = 0;
        ssize_t count = output->compressor ? gzwrite(output->compressor, bytes + done, part)
                                           : write(output->descriptor, bytes + done, part);
        if (count > 0) {
            done += (size_t)count;
        } else if (errno != EINTR || output->compressor) {
            output->failure = errno ? errno : EIO;
        }
    }
    return output->failure ? 0 : (ssize_t)size;
}

static int attach_stream(talweg_output *output) {
    if (tw_has_extension(output->path, ".gz")) {
        int copy = fcntl(output->descriptor, F_DUPFD_CLOEXEC, 0);
        if (copy < 0) {
            return errno;
        }
        output->compressor = gzdopen(copy, "wb");
        if (!output->compressor) {
            (void)close(copy);
            return ENOMEM;
        }
    }
    output->stream = fopencookie(output, "w", (cookie_io_functions_t){.write = write_bytes});
    return output->stream ? 0 : ENOMEM;
}

static int open_output(talweg_output *output, const char *path) {
    if (strlen(path) >= PATH_MAX) {
        return ENAMETOOLONG;
    }
    memcpy(output->path, path, strlen(path) + 1);
    memcpy(output->resolved, path, strlen(path) + 1);
    int failure = resolve_links(output->resolved);
    if (!failure && tw_is_stream(output->resolved)) {
        failure = open_stream(output);
    } else if (!failure) {
        failure = open_directory(output);
        failure = failure ? failure : open_replacement(output);
    }
    return failure ? failure : attach_stream(output);
}

talweg_code talweg_output_open(const char *path, talweg_output **output, talweg_error *error) {
    if (!path || !output) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT, "path and output must not be NULL");
    }
    TW_NEW_ZEROS(*output, 1, "an output file", error);
    (*output)->descriptor = (*output)->directory = -1;
    int failure = open_output(*output, path);
    if (failure) {
        talweg_output_discard(*output);
        *output = NULL;
        return tw_cannot_write(path, failure, error);
    }
    return TALWEG_OK;
}

FILE *talweg_output_stream(talweg_output *output) {
    return output->stream;
}

static int close_stream(talweg_output *output) {
    if (output->stream) {
        (void)fclose(output->stream); /* write_bytes records a failure */
    }
    errno = 0;
    if (output->compressor && gzclose(output->compressor) != Z_OK && !output->failure) {
        output->failure = errno ? errno : EIO;
    }
    output->stream = NULL;
    output->compressor = NULL;
    return output->failure;
}

static int put_in_place(talweg_output *output) {
    int failure = failure_of(fsync(output->descriptor));
    if (failure && failure != EINVAL) { /* which means that this file system does not sync */
        return failure;
    }
    failure = output->temporary[0] ? 0 : take_temporary_name(output);
    if (failure) {
        return failure;
    }
    if (renameat(output->directory, output->temporary, output->directory, output->name) != 0) {
        return errno;
    }
    output->temporary[0] = '\0';
    /* The file is whole either way; this only helps its new name to survive a power cut. */
    int directory = openat(output->directory, ".", O_RDONLY | O_CLOEXEC);
    if (directory >= 0) {
        (void)fsync(directory);
        (void)close(directory);
    }
    return 0;
}

talweg_code talweg_output_commit(talweg_output *output, talweg_error *error) {
    if (!output) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT, "output must not be NULL");
    }
    int failure = close_stream(output);
    if (!failure && output->directory >= 0) {
        failure = put_in_place(output);
    }
    talweg_code code = failure ? tw_cannot_write(output->path, failure, error) : TALWEG_OK;
    talweg_output_discard(output);
    return code;
}

void talweg_output_discard(talweg_output *output) {
    if (!output) {
        return;
    }
    output->failure = ECANCELED; /* so that what is still buffered is dropped */
    (void)close_stream(output);
    if (output->descriptor >= 0) {
        (void)close(output->descriptor);
    }
    if (output->temporary[0]) {
        (void)unlinkat(output->directory, output->temporary, 0);
    }
    if (output->directory >= 0) {
        (void)close(output->directory);
    }
    free(output);
}
