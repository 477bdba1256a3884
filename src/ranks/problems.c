/* Split matrices and objectives, from a caller's rows or a generator. */
#include "core/error.h"
#include "core/memory.h"
#include "problems/generator.h"
#include "problems/objective.h"
#include "ranks/part.h"

#include <math.h>

int64_t tw_own_columns(const talweg_ranks *ranks, int64_t own_rows, int64_t rows, int64_t cols) {
    return rows == cols ? own_rows : tw_even_share(ranks, cols);
}

talweg_code tw_check_wanted_rows(const talweg_ranks *ranks, int64_t rows, int64_t total,
                                 talweg_error *error) {
    double choosers = talweg_ranks_sum(ranks, rows >= 0);
    double wanted = talweg_ranks_sum(ranks, (double)rows);
    if (choosers > 0 && choosers < ranks->base.size) {
        return TW_FAIL(error, TALWEG_ERROR_ARGUMENT, "only some of the ranks chose their rows");
    }
    if (choosers > 0 && wanted != (double)total) {
        return TW_FAIL(error, TALWEG_ERROR_INPUT,
                       "the matrix has %" PRId64 " rows, but %.0f are needed", total, wanted);
    }
    return TALWEG_OK;
}

/* `csr` has the width of the whole matrix, which may be more than 32 bits can count. */
static talweg_code copy_rows(tw_csr *csr, int64_t first_row, tw_csr_arrays *copy,
                             talweg_error *error) {
    TW_TRY(tw_csr_check_offsets(csr, error));
    TW_TRY(tw_csr_check_range(csr, error));
    for (int64_t row = 0; row < csr->rows; row++) {
        for (int64_t k = tw_csr_offset(csr, row); k < tw_csr_offset(csr, row + 1); k++) {
            if (!isfinite(csr->values[k])) {
                return tw_refuse_entry(csr->values[k], first_row + row, tw_csr_column(csr, k),
                                       error);
            }
        }
    }
    tw_csr_arrays made;
    TW_TRY(tw_csr_copy(csr, &made, error));
    *copy = made;
    return TALWEG_OK;
}

static talweg_code split_csr(const talweg_ranks *ranks, tw_csr csr, talweg_matrix **matrix,
                             talweg_error *error) {
    int64_t own_columns = csr.cols;
    TW_TRY(tw_all_ok(ranks, tw_matrix_begin(csr.rows, own_columns, matrix, error), error));
    (void)tw_count_before(ranks, own_columns, &csr.cols);
    int64_t first_row = tw_count_before(ranks, csr.rows, NULL);
    tw_csr_arrays copy = {0};
    talweg_code code = tw_all_ok(ranks, copy_rows(&csr, first_row, &copy, error), error);
    if (code != TALWEG_OK) {
        tw_csr_free(copy);
        return code;
    }
    return tw_adopt_part(ranks, csr.rows, own_columns, copy, csr.wide_columns ? csr.columns : NULL,
                         matrix, error);
}

talweg_code talweg_split_csr32(const talweg_ranks *ranks, int64_t rows, int64_t cols,
                               const int32_t *offsets, const int32_t *columns, const double *values,
                               talweg_matrix **matrix, talweg_error *error) {
    tw_csr csr = {rows, cols, 0, offsets, columns, values, false, false};
    return ranks ? split_csr(ranks, csr, matrix, error)
                 : talweg_matrix_from_csr32(rows, cols, offsets, columns, values, matrix, error);
}

talweg_code talweg_split_csr64(const talweg_ranks *ranks, int64_t rows, int64_t cols,
                               const int64_t *offsets, const int64_t *columns, const double *values,
                               talweg_matrix **matrix, talweg_error *error) {
    tw_csr csr = {rows, cols, 0, offsets, columns, values, true, true};
    return ranks ? split_csr(ranks, csr, matrix, error)
                 : talweg_matrix_from_csr64(rows, cols, offsets, columns, values, matrix, error);
}

/* A generator's rows are all but equally long, so even rows are even entries. */
talweg_code talweg_split_generate(const talweg_ranks *ranks, const char *spec, int64_t rows,
                                  talweg_matrix **matrix, talweg_error *error) {
    if (!ranks) {
        return talweg_matrix_generate(spec, matrix, error);
    }
    tw_generator generator;
    TW_TRY(tw_all_ok(ranks, tw_matrix_begin(0, 0, matrix, error), error));
    TW_TRY(tw_all_ok(ranks, tw_generator_parse(spec, &generator, error), error));
    TW_TRY(tw_check_wanted_rows(ranks, rows, generator.rows, error));
    rows = rows >= 0 ? rows : tw_even_share(ranks, generator.rows);
    int64_t first = tw_count_before(ranks, rows, NULL);
    talweg_matrix *own = NULL;
    talweg_code code = tw_generator_rows(&generator, first, first + rows, &own, error);
    code = tw_all_ok(ranks, code, error);
    if (code != TALWEG_OK) {
        talweg_matrix_destroy(own);
        return code;
    }
    tw_csr_arrays arrays = {own->owned[0], own->owned[1], own->owned[2]};
    free(own);
    return tw_adopt_part(ranks, rows, tw_own_columns(ranks, rows, generator.rows, generator.cols),
                         arrays, NULL, matrix, error);
}

talweg_code talweg_split_test_function(const talweg_ranks *ranks, const char *name, int64_t n,
                                       talweg_objective **objective, talweg_error *error) {
    talweg_code own = talweg_objective_from_test_function(name, n, objective, error);
    talweg_code code = tw_all_ok(ranks, own, error);
    if (own == TALWEG_OK && code != TALWEG_OK) {
        talweg_objective_destroy(*objective);
        *objective = NULL;
    }
    if (code == TALWEG_OK && ranks) {
        /* The functions couple pairs of variables, so a pair stays on one rank. */
        const tw_ranks *place = &ranks->base;
        bool last = place->rank + 1 == place->size;
        (*objective)->first = 2 * tw_even_start(n / 2, place->rank, place->size);
        (*objective)->n = 2 * tw_even_share(ranks, n / 2) + (last ? n % 2 : 0);
        (*objective)->ranks = place;
    }
    return code;
}

void talweg_matrix_whole_size(const talweg_matrix *matrix, int64_t *rows, int64_t *cols,
                              int64_t *nonzeros) {
    const tw_part *part = tw_part_of(matrix);
    if (rows) {
        *rows = part ? part->rows : matrix->rows;
    }
    if (cols) {
        *cols = part ? part->cols : matrix->cols;
    }
    if (nonzeros) {
        *nonzeros = part ? part->nonzeros : matrix->nonzeros;
    }
}
