enable_language(CXX)

add_library(bench_matrices STATIC matrices.c)
target_include_directories(bench_matrices PUBLIC .)
target_link_libraries(bench_matrices PUBLIC m)

add_subdirectory(drivers)
add_subdirectory(gpu)
add_subdirectory(ranks)
