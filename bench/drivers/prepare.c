/* Makes a sparse problem's file, or its matrix as Matrix Market, once, and prints the path. */
#include "problem.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void write_matrix_market(FILE *file, const bench_csr *a) {
    fprintf(file, "%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", a->rows, a->cols,
            a->offsets[a->rows]);
    for (int32_t i = 0; i < a->rows; i++) {
        for (int32_t k = a->offsets[i]; k < a->offsets[i + 1]; k++) {
            fprintf(file, "%d %d %.17g\n", i + 1, a->columns[k] + 1, a->values[k]);
        }
    }
}

int main(int argc, char **argv) {
    if (argc != 3 || (strcmp(argv[2], "csr") != 0 && strcmp(argv[2], "mtx") != 0)) {
        bench_fail("usage: %s KIND:SIZE csr|mtx", argv[0]);
    }
    char *path = bench_problem_file(argv[1]);
    memcpy(strrchr(path, '.') + 1, argv[2], sizeof "csr");
    if (access(path, R_OK) != 0) {
        bench_problem problem = bench_load_problem(argv[1]);
        bench_write_file(path, &problem.a, write_matrix_market);
        bench_free_problem(&problem);
    }
    puts(path);
    free(path);
    return 0;
}
