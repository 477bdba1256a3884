/* Solves Ax = b for a sparse symmetric positive definite A. */
#include <stdio.h>
#include <talweg/talweg.h>

int main(void) {
    const int32_t offsets[] = {0, 2, 5, 7}, columns[] = {0, 1, 0, 1, 2, 1, 2};
    const double values[] = {2, -1, -1, 2, -1, -1, 2}, b[] = {0, 0, 4};
    double x[3];
    talweg_matrix *a = NULL;
    talweg_solver *solver = NULL;
    talweg_error error;
    bool converged = false;

    if (talweg_matrix_from_csr32(3, 3, offsets, columns, values, &a, &error) ||
        talweg_solver_create(a, NULL, &solver, &error) ||
        talweg_solver_run(solver, b, NULL, x, &error)) {
        fprintf(stderr, "%s\n", error.message);
    } else {
        talweg_status status = talweg_solver_result(solver)->status;
        printf("%s: x = %g %g %g\n", talweg_status_name(status), x[0], x[1], x[2]);
        converged = status == TALWEG_CONVERGED;
    }
    talweg_solver_destroy(solver);
    talweg_matrix_destroy(a);
    return converged ? 0 : 1;
}
