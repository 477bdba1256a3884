// Eigen's Jacobi CG on the caller's arrays. By rows and with both triangles is the form that its
// manual names as the fastest, and the only one that uses threads.
#include "harness.h"

// GCC 12 wrongly warns of its own AVX-512 headers.
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <Eigen/IterativeLinearSolvers>

namespace {

using Matrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Solver = Eigen::ConjugateGradient<Matrix, Eigen::Lower | Eigen::Upper>;

void load(bench_job *job) {
    Eigen::setNbThreads(job->threads);
}

void run(bench_job *job, void *solver) {
    const Solver &cg = *static_cast<Solver *>(solver);
    const int n = job->problem.a.rows;
    Eigen::VectorXd::Map(job->x, n) = cg.solve(Eigen::VectorXd::Map(job->problem.b, n));
    job->iterations = cg.iterations();
}

void *create(bench_job *job, int iterations) {
    const bench_csr &a = job->problem.a;
    auto *cg = new Solver(Eigen::Map<const Matrix>(a.rows, a.cols, a.offsets[a.rows], a.offsets,
                                                   a.columns, a.values));
    cg->setTolerance(iterations ? 0 : BENCH_TOLERANCE);
    cg->setMaxIterations(iterations ? iterations : 5000 + a.rows);
    return cg;
}

void destroy(void *solver) {
    delete static_cast<Solver *>(solver);
}

} // namespace

int main(int argc, char **argv) {
    const bench_driver driver = {load, create, run, destroy, nullptr, nullptr};
    return bench_main(argc, argv, &driver);
}
