if(NOT TALWEG_HAVE_CUDA OR NOT TARGET CUDA::cusparse)
  return()
endif()

add_executable(bench_gpu main.c baseline.c)
target_link_libraries(bench_gpu PRIVATE
  talweg bench_matrices CUDA::cudart CUDA::cublas CUDA::cusparse)
add_dependencies(bench_gpu talweg_cuda)
