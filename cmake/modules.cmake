# talweg_install_modules(FOLDER): installs the modules that were built. FOLDER must be the
# library's own, which is where it looks for them.
function(talweg_install_modules folder)
  foreach(module talweg_cuda talweg_mpi)
    if(TARGET ${module})
      # CUDA and MPI are often outside the loader's path.
      set_target_properties(${module} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
      install(TARGETS ${module} LIBRARY DESTINATION ${folder})
    endif()
  endforeach()
endfunction()
