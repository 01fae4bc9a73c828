# Defines schurstep::scalapack. It must have been built for the MPI in use, which Debian says in its name.
find_library(SCHURSTEP_SCALAPACK_LIBRARY NAMES scalapack scalapack-openmpi scalapack-mpich)
mark_as_advanced(SCHURSTEP_SCALAPACK_LIBRARY)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(SchurStepScaLAPACK REQUIRED_VARS SCHURSTEP_SCALAPACK_LIBRARY)

if(SchurStepScaLAPACK_FOUND AND NOT TARGET schurstep::scalapack)
  add_library(schurstep::scalapack INTERFACE IMPORTED)
  target_link_libraries(schurstep::scalapack INTERFACE ${SCHURSTEP_SCALAPACK_LIBRARY})
endif()
