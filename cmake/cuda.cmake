# Finds nvcc, and sets TALWEG_HAVE_CUDA if the CUDA module is to be built.

set(TALWEG_HAVE_CUDA OFF)
if(NOT TALWEG_CUDA)
  return()
endif()

if(NOT CMAKE_CUDA_COMPILER AND NOT DEFINED ENV{CUDACXX})
  find_program(TALWEG_NVCC nvcc HINTS ${CUDAToolkit_ROOT} ENV CUDA_HOME ENV CUDA_PATH
    PATHS /usr/local/cuda /opt/cuda PATH_SUFFIXES bin)
  if(NOT TALWEG_NVCC)
    message(STATUS "nvcc was not found: building without the CUDA module")
    return()
  endif()
  set(ENV{CUDACXX} ${TALWEG_NVCC})
endif()

# An nvcc that cannot work with this host compiler must not stop the CPU build.
include(CheckLanguage)
check_language(CUDA)
if(NOT CMAKE_CUDA_COMPILER)
  message(WARNING "nvcc does not work here: building without the CUDA module")
  return()
endif()

if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  set(CMAKE_CUDA_ARCHITECTURES 75-virtual CACHE STRING "CUDA architectures")
endif()
enable_language(CXX CUDA)
if(CMAKE_CUDA_COMPILER_VERSION VERSION_LESS 12)
  message(WARNING "nvcc is older than CUDA 12: building without the CUDA module")
  return()
endif()
find_package(CUDAToolkit REQUIRED)
set(TALWEG_HAVE_CUDA ON)

# talweg_cuda_target(TARGET): the settings of every target that nvcc compiles.
function(talweg_cuda_target target)
  set_target_properties(${target} PROPERTIES
    CUDA_STANDARD 17 CUDA_STANDARD_REQUIRED ON CUDA_RUNTIME_LIBRARY Shared
    CUDA_VISIBILITY_PRESET hidden
    EXPORT_COMPILE_COMMANDS OFF) # clang-tidy reads these sources as the stand-in builds them
  set(flags --extended-lambda -Xcompiler=-Wall,-Wextra)
  if(TALWEG_WERROR)
    list(APPEND flags --Werror=all-warnings)
  endif()
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${flags}>")
  target_link_libraries(${target} PRIVATE CUDA::cudart)
endfunction()
