# Defines talweg::talweg. The library's dependencies are all private, so there are none to find.
include(${CMAKE_CURRENT_LIST_DIR}/talweg-targets.cmake)
