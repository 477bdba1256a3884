target_sources(talweg_objects PRIVATE backend.c operator.c panels.c pass.c reach.c sweep.c)

# The kernels, once for each instruction set; backend.c picks one at run time.
function(talweg_add_kernels instructions lanes)
  add_library(talweg_${instructions} OBJECT kernels.c)
  target_include_directories(talweg_${instructions} PRIVATE ${PROJECT_SOURCE_DIR}/include ..)
  target_compile_definitions(talweg_${instructions} PRIVATE
    TW_INSTRUCTIONS=${instructions} TW_LANES=${lanes})
  target_compile_options(talweg_${instructions} PRIVATE ${ARGN})
  foreach(library talweg talweg_static)
    target_sources(${library} PRIVATE $<TARGET_OBJECTS:talweg_${instructions}>)
  endforeach()
endfunction()

talweg_add_kernels(portable 2)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  talweg_add_kernels(avx2 4 -mavx2 -mfma -ffp-contract=fast)
  talweg_add_kernels(avx512 8 -mavx512f -mfma -ffp-contract=fast)
endif()
