# talweg_use_failing_allocator(NAME): lets a test from talweg_add_test call fail_each_allocation.
function(talweg_use_failing_allocator name)
  target_sources(test_${name} PRIVATE ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/failing_allocator.c)
  foreach(symbol malloc calloc realloc posix_memalign strdup free)
    target_link_options(test_${name} PRIVATE LINKER:--wrap=${symbol})
  endforeach()
endfunction()
