pkg_check_modules(Jansson REQUIRED IMPORTED_TARGET jansson)
set(TALWEG_CUDA_LAUNCHER "" CACHE STRING
  "A command to run the CUDA tests under, such as compute-sanitizer; they then need a device")

# The conformance suite uses the public interface only, so any build of the library can take it.
add_library(talweg_conformance OBJECT
  main.c problem.c run.c functions.c trace.c shapes.c
  step_rules.c worked_examples.c conjugate.c line_searches.c quasi_newton.c krylov.c operators.c
  hard_solves.c hard_least_squares.c hard_objectives.c objectives.c logistic.c
  solver.c options.c threads.c real_data.c
  ../support/scratch.c ../support/plain.c ../support/dense.c)
target_include_directories(talweg_conformance PRIVATE
  ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/tests)
find_package(Threads REQUIRED)
target_link_libraries(talweg_conformance PUBLIC
  PkgConfig::Criterion PkgConfig::Jansson Threads::Threads m)

