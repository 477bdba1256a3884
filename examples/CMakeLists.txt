# The examples that need only the CPU. tests/cuda and tests/mpi run the other two.

function(talweg_add_example name expected_output)
  add_executable(example_${name} ${name}.c)
  target_link_libraries(example_${name} PRIVATE talweg::talweg m)
  add_test(NAME example_${name} COMMAND example_${name})
  set_tests_properties(example_${name} PROPERTIES PASS_REGULAR_EXPRESSION "${expected_output}"
    FAIL_REGULAR_EXPRESSION "Sanitizer|runtime error")
endfunction()

talweg_add_example(csr_solve "^converged: x = 1 2 3\n$")
talweg_add_example(host_objective "converged .*: x = 1\\.0000 \\.\\.\\. 1\\.0000\n$")
