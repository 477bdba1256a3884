#include "files.h"
#include "support/failing_allocator.h"

FILE_SUITE(allocation);

Test(allocation, may_fail_while_reading_text) {
    static const char *const texts[] = {
        (COORDINATE "2 2 2\n1 1 1\n2 2 1\n"),
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1\n2 3 1\n",
        "%%MatrixMarket matrix array real general\n1 2\n1\n2\n",
        "1 1:2 3:4\n-1 2:5\n",
        ",x,name,y\n1,2,a,3\n2,4,b,5\n",
    };
    for (int i = 0; i < COUNT(texts); i++) {
        survive_failing_allocations(file_of(texts[i]), NULL);
        survive_failing_allocations(gzipped(texts[i]), OPTIONS(.intercept = true));
    }
    survive_failing_allocations(file_of("x,y\n1,2\n"), OPTIONS(.target = "y", .columns = "x"));
    survive_failing_allocations(file_of(COORDINATE "1 2 1\n1 1 1\n"), OPTIONS(.target = "1"));
    survive_failing_allocations(file_of_bytes(u"\ufeff1 2\n", 10), NULL);
}

static talweg_code write_and_read(void *user, talweg_error *error) {
    talweg_output *output = NULL;
    const talweg_matrix *matrix = user;
    talweg_code code = talweg_output_open_vector("x.mtx.gz", &output, error);
    if (code == TALWEG_OK) {
        code = matrix ? talweg_output_write_matrix(output, matrix, error)
                      : talweg_output_write_vector(output, 1, VALUES(3), error);
    }
    if (code != TALWEG_OK) {
        talweg_output_discard(output);
        return code;
    }
    double value = 0;
    code = talweg_output_commit(output, error);
    return code == TALWEG_OK ? talweg_vector_read("x.mtx.gz", 1, &value, error) : code;
}

Test(allocation, may_fail_while_writing) {
    talweg_matrix *diagonal = NULL;
    const double entry = 3;
    cr_assert_eq(talweg_matrix_from_diagonal(1, &entry, &diagonal, NULL), TALWEG_OK);
    fail_each_allocation(write_and_read, NULL);
    fail_each_allocation(write_and_read, diagonal);
    talweg_matrix_destroy(diagonal);
}
