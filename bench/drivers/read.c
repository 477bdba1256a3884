/* Times the reading of a general real Matrix Market file, by Talweg or by a loop over strtol and
 * strtod that only fills three arrays. Both then give u'Av for the same random u and v. */
#include "harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <talweg/io.h>

static double *random_vector(uint64_t seed, int64_t n) {
    double *v = bench_allocate(n, sizeof *v);
    talweg_random_uniform(seed, -1, 1, n, v);
    return v;
}

static double read_with_talweg(const char *path, double *finished) {
    talweg_dataset *dataset;
    talweg_error error;
    if (talweg_dataset_read(path, NULL, &dataset, &error)) {
        bench_fail("%s", error.message);
    }
    *finished = bench_clock();
    const talweg_matrix *a = talweg_dataset_matrix(dataset);
    int64_t rows = talweg_matrix_rows(a);
    double *u = random_vector(1, rows), *v = random_vector(2, talweg_matrix_cols(a));
    double *product = bench_allocate(rows, sizeof *product), checksum = 0;
    if (talweg_matrix_multiply(a, false, v, product, &error)) {
        bench_fail("%s", error.message);
    }
    for (int64_t i = 0; i < rows; i++) {
        checksum += u[i] * product[i];
    }
    free(u);
    free(v);
    free(product);
    talweg_dataset_destroy(dataset);
    return checksum;
}

static double read_with_strtod(const char *path, double *finished) {
    FILE *file = fopen(path, "r");
    char line[1024], *next;
    do {
        if (!file || !fgets(line, sizeof line, file)) {
            bench_fail("cannot read %s", path);
        }
    } while (line[0] == '%');
    long rows = strtol(line, &next, 10), cols = strtol(next, &next, 10);
    long entries = strtol(next, &next, 10);
    int32_t *i = bench_allocate(entries, sizeof *i), *j = bench_allocate(entries, sizeof *j);
    double *values = bench_allocate(entries, sizeof *values), checksum = 0;
    for (long k = 0; k < entries && fgets_unlocked(line, sizeof line, file); k++) {
        i[k] = (int32_t)strtol(line, &next, 10) - 1;
        j[k] = (int32_t)strtol(next, &next, 10) - 1;
        values[k] = strtod(next, &next);
    }
    fclose(file);
    *finished = bench_clock();
    double *u = random_vector(1, rows), *v = random_vector(2, cols);
    for (long k = 0; k < entries; k++) {
        checksum += u[i[k]] * values[k] * v[j[k]];
    }
    free(u);
    free(v);
    free(i);
    free(j);
    free(values);
    return checksum;
}

int main(int argc, char **argv) {
    bool talweg = argc == 3 && strcmp(argv[1], "talweg") == 0;
    if (!talweg && (argc != 3 || strcmp(argv[1], "strtod") != 0)) {
        bench_fail("usage: %s talweg|strtod FILE.mtx", argv[0]);
    }
    double started = bench_clock(), finished;
    double checksum = (talweg ? read_with_talweg : read_with_strtod)(argv[2], &finished);
    printf("{\"seconds\": %g, \"checksum\": %.17g}\n", finished - started, checksum);
    return 0;
}
