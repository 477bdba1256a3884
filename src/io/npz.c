/* The zip archive that scipy.sparse.save_npz writes, or one dense array from numpy.savez. */
#include "io/npy.h"

#ifndef TW_HAVE_LIBZIP

talweg_code tw_read_npz(tw_reader *reader) {
    return TW_FAIL(reader->error, TALWEG_ERROR_UNSUPPORTED,
                   "reading .npz needs libzip, and Talweg was built without it");
}

#else

#include <zip.h>

typedef struct archive {
    tw_reader *reader;
    zip_t *zip;
    char member_name[64]; /* empty between members */
    tw_source member;
    tw_npy header;
    int64_t *integers;
    double *diagonals;
} archive;

static talweg_code refuse_zip(zip_error_t *failure, talweg_error *error) {
    talweg_code code =
        zip_error_code_zip(failure) == ZIP_ER_MEMORY ? TALWEG_ERROR_MEMORY : TALWEG_ERROR_INPUT;
    return TW_FAIL(error, code, "the zip archive is cut off, damaged or unreadable (%s)",
                   zip_error_strerror(failure));
}

/* The directory of an archive is at its end, so what cannot seek is first read into memory. */
static talweg_code open_archive(archive *npz) {
    tw_reader *reader = npz->reader;
    tw_source *file = &reader->source;
    while (!reader->plain_file && !file->ended) {
        TW_TRY(tw_source_fill(file, 2 * tw_source_buffered(file)));
    }
    zip_error_t failure;
    zip_error_init(&failure);
    zip_source_t *bytes =
        file->ended
            ? zip_source_buffer_create(tw_source_data(file), tw_source_buffered(file), 0, &failure)
            : zip_source_file_create(reader->path, 0, -1, &failure);
    npz->zip = bytes ? zip_open_from_source(bytes, ZIP_RDONLY, &failure) : NULL;
    talweg_code code = TALWEG_OK;
    if (!npz->zip) {
        zip_source_free(bytes);
        code = refuse_zip(&failure, reader->error);
    }
    zip_error_fini(&failure);
    return code;
}

static talweg_code pull_member(tw_source *source, char *to, size_t capacity, size_t *count) {
    zip_int64_t got = zip_fread(source->handle, to, capacity);
    if (got < 0) {
        return refuse_zip(zip_file_get_error(source->handle), source->error);
    }
    *count = (size_t)got;
    return TALWEG_OK;
}

static void close_member(archive *npz) {
    if (npz->member.handle) {
        (void)zip_fclose(npz->member.handle);
    }
    free(npz->member.buffer);
    npz->member = (tw_source){0};
    npz->member_name[0] = '\0';
}

static bool has_member(const archive *npz, const char *name) {
    return zip_name_locate(npz->zip, name, 0) >= 0;
}

static talweg_code open_member(archive *npz, const char *name) {
    talweg_error *error = npz->reader->error;
    tw_copy_printable(tw_span_of(name), npz->member_name, sizeof npz->member_name);
    zip_stat_t status;
    if (zip_stat(npz->zip, name, 0, &status) != 0) {
        return TW_BAD_FILE(error, "the archive lacks this member");
    }
    int64_t size = status.size < TW_UNKNOWN_SIZE ? (int64_t)status.size : TW_UNKNOWN_SIZE;
    npz->member = (tw_source){.pull = pull_member,
                              .handle = zip_fopen(npz->zip, name, 0),
                              .error = error,
                              .unpulled = size};
    return npz->member.handle ? TALWEG_OK : refuse_zip(zip_get_error(npz->zip), error);
}

/* Opens an array of `count` numbers, or of any number if that is negative. */
static talweg_code begin_array(archive *npz, const char *name, int64_t count) {
    TW_TRY(open_member(npz, name));
    TW_TRY(tw_read_npy_header(&npz->member, false, &npz->header));
    if (count >= 0 && npz->header.count != count) {
        return TW_BAD_FILE(npz->reader->error, "it has %" PRId64 " numbers in place of %" PRId64,
                           npz->header.count, count);
    }
    return TALWEG_OK;
}

static talweg_code end_array(archive *npz) {
    TW_TRY(tw_read_npy_end(&npz->member));
    close_member(npz);
    return TALWEG_OK;
}

static talweg_code read_integers(archive *npz, const char *name, int64_t count) {
    free(npz->integers);
    npz->integers = NULL;
    TW_TRY(begin_array(npz, name, count));
    TW_TRY(tw_read_integers(&npz->member, npz->header.type, npz->header.count, "the array",
                            &npz->integers));
    return end_array(npz);
}

static talweg_code read_indices(archive *npz, const char *name, int64_t bound, int32_t **indices) {
    int64_t count = npz->reader->triplets.count;
    TW_TRY(begin_array(npz, name, count));
    TW_TRY(tw_read_indices(&npz->member, npz->header.type, count, bound, "the indices", indices));
    return end_array(npz);
}

static talweg_code read_format(archive *npz, char format[4]) {
    TW_TRY(open_member(npz, "format.npy"));
    TW_TRY(tw_read_npy_header(&npz->member, true, &npz->header));
    if (npz->header.characters != 3 || npz->header.count != 1) {
        return TW_BAD_FILE(npz->reader->error, "it is not the name of a sparse format");
    }
    for (int i = 0; i < 3; i++) {
        const char *bytes = NULL;
        TW_TRY(tw_source_take(&npz->member, (size_t)npz->header.type.size, "the name", &bytes));
        int64_t letter = tw_decode_integer(npz->header.type, bytes);
        format[i] = (char)(letter >= 'a' && letter <= 'z' ? letter : '?');
    }
    return end_array(npz);
}

/* Reads the shape and the values, and leaves the header of the values. */
static talweg_code read_values(archive *npz, double **values) {
    TW_TRY(read_integers(npz, "shape.npy", 2));
    TW_TRY(begin_array(npz, "data.npy", -1));
    TW_TRY(tw_read_reals(&npz->member, npz->header.type, npz->header.count, "the values", values));
    TW_TRY(end_array(npz));
    return tw_set_shape(npz->reader, npz->integers[0], npz->integers[1], (double)npz->header.count);
}

/* Gives each entry the index of its row or column, of which there are `count`. */
static talweg_code expand_offsets(archive *npz, int64_t count, int32_t **indices) {
    int64_t entries = npz->reader->triplets.count;
    TW_TRY(read_integers(npz, "indptr.npy", count + 1));
    const int64_t *offsets = npz->integers;
    bool valid = offsets[0] == 0 && offsets[count] == entries;
    for (int64_t i = 0; i < count; i++) {
        valid = valid && offsets[i] <= offsets[i + 1];
    }
    if (!valid) {
        return TW_BAD_FILE(npz->reader->error,
                           "indptr.npy does not rise from 0 to the %" PRId64 " entries", entries);
    }
    TW_NEW_ARRAY(*indices, entries, "the indices", npz->reader->error);
    for (int64_t i = 0; i < count; i++) {
        for (int64_t k = offsets[i]; k < offsets[i + 1]; k++) {
            (*indices)[k] = (int32_t)i;
        }
    }
    return TALWEG_OK;
}

static talweg_code read_entries(archive *npz, const char *format) {
    tw_triplets *to = &npz->reader->triplets;
    TW_TRY(read_values(npz, &to->values));
    to->count = npz->header.count;
    int64_t rows = npz->reader->content.rows;
    int64_t cols = npz->reader->content.cols;
    if (strcmp(format, "csr") == 0) {
        TW_TRY(read_indices(npz, "indices.npy", cols, &to->columns));
        return expand_offsets(npz, rows, &to->rows);
    }
    if (strcmp(format, "csc") == 0) {
        TW_TRY(read_indices(npz, "indices.npy", rows, &to->rows));
        return expand_offsets(npz, cols, &to->columns);
    }
    TW_TRY(read_indices(npz, "row.npy", rows, &to->rows));
    return read_indices(npz, "col.npy", cols, &to->columns);
}

/* data[d][j] is the entry in column j of the diagonal that lies offsets[d] above the main one. */
static talweg_code read_diagonals(archive *npz) {
    tw_reader *reader = npz->reader;
    tw_triplets *to = &reader->triplets;
    TW_TRY(read_values(npz, &npz->diagonals));
    tw_npy data = npz->header;
    if (data.dimensions != 2) {
        return TW_BAD_FILE(reader->error, "data.npy must have a row for each diagonal");
    }
    TW_TRY(read_integers(npz, "offsets.npy", data.shape[0]));
    TW_TRY(tw_triplets_allocate(to, data.count, reader->error));
    for (int64_t k = 0; k < data.count; k++) {
        int64_t d = data.fortran_order ? k % data.shape[0] : k / data.shape[1];
        int64_t j = data.fortran_order ? k / data.shape[0] : k % data.shape[1];
        int64_t offset = npz->integers[d];
        bool inside = j < reader->content.cols && offset <= j && offset > j - reader->content.rows;
        if (inside && npz->diagonals[k] != 0) {
            to->rows[to->count] = (int32_t)(j - offset);
            to->columns[to->count] = (int32_t)j;
            to->values[to->count++] = npz->diagonals[k];
        }
    }
    return TALWEG_OK;
}

static talweg_code read_dense(archive *npz) {
    const char *name = zip_get_num_entries(npz->zip, 0) == 1 ? zip_get_name(npz->zip, 0, 0) : NULL;
    if (!name || !tw_has_extension(name, ".npy")) {
        bool spreadsheet = has_member(npz, "xl/workbook.xml") || has_member(npz, "content.xml");
        return TW_BAD_FILE(npz->reader->error, "%s",
                           spreadsheet ? "this is a spreadsheet; save the sheet as CSV"
                                       : "the zip archive holds neither a SciPy sparse matrix nor "
                                         "a single NumPy array; unpack it");
    }
    TW_TRY(open_member(npz, name));
    return tw_read_npy_matrix(npz->reader, &npz->member);
}

static talweg_code read_archive(archive *npz) {
    TW_TRY(open_archive(npz));
    if (!has_member(npz, "format.npy")) {
        return read_dense(npz);
    }
    char format[4] = "";
    TW_TRY(read_format(npz, format));
    if (strcmp(format, "dia") == 0) {
        return read_diagonals(npz);
    }
    if (strcmp(format, "csr") == 0 || strcmp(format, "csc") == 0 || strcmp(format, "coo") == 0) {
        return read_entries(npz, format);
    }
    return TW_BAD_FILE(npz->reader->error,
                       "the sparse format \"%s\" is not supported; save A.tocsr()", format);
}

talweg_code tw_read_npz(tw_reader *reader) {
    archive npz = {.reader = reader};
    talweg_code code = read_archive(&npz);
    if (npz.member_name[0]) {
        (void)tw_locate_failure(code, npz.member_name, reader->error);
    }
    close_member(&npz);
    if (npz.zip) {
        zip_discard(npz.zip);
    }
    free(npz.integers);
    free(npz.diagonals);
    if (code != TALWEG_OK || reader->content.values) {
        return code;
    }
    return tw_triplets_compress(&reader->triplets, 0, &reader->content, reader->error);
}

#endif
