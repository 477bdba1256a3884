if(NOT TARGET talweg_mpi)
  return()
endif()
find_package(MPI REQUIRED COMPONENTS C)

add_executable(bench_ranks main.c)
target_link_libraries(bench_ranks PRIVATE bench_harness talweg MPI::MPI_C)
add_dependencies(bench_ranks talweg_mpi)
