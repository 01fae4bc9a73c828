# Installs the library, its headers, a CMake package and schurstep.pc, and describes the Debian package.
include(CMakePackageConfigHelpers)
include(SchurStepPkgConfig)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/schurstep)
set(generated ${PROJECT_BINARY_DIR}/package)

# A shared library brings its private dependencies along. Users of a static one must find them.
set(packages_to_find "")
if(NOT BUILD_SHARED_LIBS)
  set(packages_to_find ${schurstep_private_packages})
  install(FILES cmake/FindSchurStepFFTW.cmake cmake/FindSchurStepKLU.cmake cmake/FindSchurStepScaLAPACK.cmake
          DESTINATION ${package_folder})
endif()
configure_package_config_file(cmake/schurstep-config.cmake.in ${generated}/schurstep-config.cmake
                              INSTALL_DESTINATION ${package_folder} NO_SET_AND_CHECK_MACRO)
write_basic_package_version_file(${generated}/schurstep-config-version.cmake COMPATIBILITY SameMajorVersion)
schurstep_write_pkg_config(${generated}/schurstep.pc)

install(TARGETS schurstep ${schurstep_front_ends} EXPORT schurstep-targets)
install(EXPORT schurstep-targets NAMESPACE schurstep:: DESTINATION ${package_folder})
install(DIRECTORY include/schurstep TYPE INCLUDE)
install(FILES ${generated}/schurstep-config.cmake ${generated}/schurstep-config-version.cmake
        DESTINATION ${package_folder})
install(FILES ${generated}/schurstep.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/schurstep RENAME copyright)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "the schurstep authors")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS libsundials-dev)
  if(BUILD_SHARED_LIBS)
    set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
    set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  else()
    string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", g++, libopenblas-dev, libfftw3-dev, libsuitesparse-dev")
    if(SCHURSTEP_WITH_MPI)
      string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", libopenmpi-dev, libscalapack-openmpi-dev")
    endif()
  endif()
  include(CPack)
endif()
