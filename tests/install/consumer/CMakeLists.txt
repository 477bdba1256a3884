# A user's project. FROM says how it gets Talweg: package, subdirectory or fetch.
cmake_minimum_required(VERSION 3.22)
project(consumer C CXX)

if(FROM STREQUAL "package")
  find_package(talweg 0.1 REQUIRED)
elseif(FROM STREQUAL "subdirectory")
  add_subdirectory(${SOURCE} talweg EXCLUDE_FROM_ALL)
else()
  include(FetchContent)
  FetchContent_Declare(talweg GIT_REPOSITORY ${SOURCE} GIT_TAG ${COMMIT})
  FetchContent_MakeAvailable(talweg)
endif()

add_executable(csr_solve csr_solve.c)
target_link_libraries(csr_solve PRIVATE talweg::talweg)

file(WRITE ${CMAKE_BINARY_DIR}/headers.cpp "#include <talweg/ranks.h>
int main() { return talweg_default_options().size == 0; }\n")
add_executable(headers ${CMAKE_BINARY_DIR}/headers.cpp)
target_compile_options(headers PRIVATE -Wall -Wextra -Werror -pedantic)
target_link_libraries(headers PRIVATE talweg::talweg)
