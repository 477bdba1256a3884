if(NOT TARGET talweg_program)
  return()
endif()

talweg_add_test(cli program.c charts.c data.c outputs.c signals.c solving.c studies.c usage.c)
target_link_libraries(test_cli PRIVATE PkgConfig::Jansson)
target_compile_definitions(test_cli PRIVATE TW_PROGRAM="$<TARGET_FILE:talweg_program>"
  TW_DOCS="${PROJECT_SOURCE_DIR}/docs")
add_dependencies(test_cli talweg_program)
