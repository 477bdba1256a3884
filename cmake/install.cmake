# What `cmake --install` puts in place. Every path in it is relative, so the prefix can be moved.

include(CMakePackageConfigHelpers)
include(cmake/modules.cmake)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/talweg)

install(TARGETS talweg EXPORT talweg-targets LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(DIRECTORY include/talweg DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/talweg)
talweg_install_modules(${CMAKE_INSTALL_LIBDIR})

if(TARGET talweg_program)
  file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_property(TARGET talweg_program APPEND PROPERTY INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
  install(TARGETS talweg_program RUNTIME DESTINATION ${CMAKE_INSTALL_BINDIR})
  install(FILES docs/talweg.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

install(EXPORT talweg-targets NAMESPACE talweg:: FILE talweg-targets.cmake
  DESTINATION ${package_dir})
write_basic_package_version_file(${PROJECT_BINARY_DIR}/talweg-config-version.cmake
  COMPATIBILITY AnyNewerVersion)
install(FILES cmake/talweg-config.cmake ${PROJECT_BINARY_DIR}/talweg-config-version.cmake
  DESTINATION ${package_dir})

file(RELATIVE_PATH pc_to_include
  ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/talweg.pc.in talweg.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/talweg.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/packages.cmake)
endif()
