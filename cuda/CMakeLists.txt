# The CUDA module. The root has enabled the language.

file(GLOB sources CONFIGURE_DEPENDS *.cu)
add_library(talweg_cuda MODULE ${sources})
talweg_cuda_target(talweg_cuda)
target_include_directories(talweg_cuda PRIVATE
  ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
# By default, the one PTX is also made into machine code for the sm_8x and sm_90 families, which is
# far quicker than compiling for each. The driver does the same for any other GPU, on first use.
if(CMAKE_CUDA_ARCHITECTURES STREQUAL "75-virtual")
  target_compile_options(talweg_cuda PRIVATE
    --generate-code=arch=compute_75,code=sm_80 --generate-code=arch=compute_75,code=sm_90)
endif()
target_link_libraries(talweg_cuda PRIVATE CUDA::cublas)
target_link_options(talweg_cuda PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(talweg_cuda PROPERTIES OUTPUT_NAME talweg-cuda)
