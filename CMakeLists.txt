cmake_minimum_required(VERSION 3.22)

file(STRINGS include/talweg/talweg.h version_line REGEX "define TALWEG_VERSION ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(talweg VERSION ${version} LANGUAGES C
  DESCRIPTION "Minimise large quadratic, least-squares and smooth functions on GPUs and CPUs")

option(TALWEG_CUDA "Build the CUDA module if nvcc is found" ON)
option(TALWEG_MPI "Build the MPI module if MPI is found" ON)
option(TALWEG_PROGRAM "Build the talweg program" ON)
option(TALWEG_TESTS "Build the tests and examples" OFF)
option(TALWEG_BENCH "Build the benchmarks" OFF)
option(TALWEG_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/settings.cmake)
include(cmake/cuda.cmake)

add_subdirectory(src)
if(TALWEG_HAVE_CUDA)
  add_subdirectory(cuda)
endif()
if(TALWEG_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(TALWEG_BENCH)
  add_subdirectory(bench)
endif()
