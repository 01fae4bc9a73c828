# Finds what the library stands on, and sets:
#   schurstep_public_libraries   what a program that calls schurstep needs too
#   schurstep_private_libraries  what only the library calls
#   schurstep_private_packages   the packages that define those targets
#   schurstep_runtime_libraries  the compiler's own libraries, by name, which a C link line lacks
#   schurstep_definitions        SCHURSTEP_WITH_<component>=1 for each optional component in use

# SUNDIALS 6 rejects a request for any other major version, so the version is tested afterwards.
find_package(SUNDIALS CONFIG REQUIRED)
if(SUNDIALS_VERSION VERSION_LESS 6.4.1 OR SUNDIALS_VERSION VERSION_GREATER_EQUAL 8)
  message(FATAL_ERROR "schurstep needs SUNDIALS 6.4.1 to 7.x, but ${SUNDIALS_DIR} holds ${SUNDIALS_VERSION}. "
                      "Set SUNDIALS_DIR to another installation.")
endif()

set(schurstep_public_libraries arkode nvecserial nvecmanyvector sunmatrixdense sunmatrixband sunmatrixsparse)
if(SUNDIALS_VERSION VERSION_GREATER_EQUAL 7)
  list(APPEND schurstep_public_libraries core)
endif()
list(TRANSFORM schurstep_public_libraries PREPEND SUNDIALS::)
foreach(module IN LISTS schurstep_public_libraries)
  if(NOT TARGET ${module})
    message(FATAL_ERROR "schurstep needs ${module}, but the SUNDIALS in ${SUNDIALS_DIR} was built without it.")
  endif()
endforeach()

include(CheckSymbolExists)
include(CMakePushCheckState)
cmake_push_check_state(RESET)
set(CMAKE_REQUIRED_LIBRARIES SUNDIALS::arkode)
set(CMAKE_REQUIRED_QUIET ON)
unset(SCHURSTEP_SUNDIALS_IS_DOUBLE CACHE)  # SUNDIALS_DIR may have changed
check_symbol_exists(SUNDIALS_DOUBLE_PRECISION sundials/sundials_config.h SCHURSTEP_SUNDIALS_IS_DOUBLE)
cmake_pop_check_state()
if(NOT SCHURSTEP_SUNDIALS_IS_DOUBLE)
  message(FATAL_ERROR "schurstep hands SUNDIALS' arrays to LAPACK as doubles, but the SUNDIALS in "
                      "${SUNDIALS_DIR} does not define SUNDIALS_DOUBLE_PRECISION. "
                      "Build it with -DSUNDIALS_PRECISION=double.")
endif()
list(APPEND schurstep_public_libraries m)

set(BLA_SIZEOF_INTEGER 4)
find_package(LAPACK REQUIRED)
set(schurstep_private_libraries LAPACK::LAPACK ${CMAKE_DL_LIBS})
set(schurstep_private_packages LAPACK)

set(schurstep_runtime_libraries ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES})
list(REMOVE_ITEM schurstep_runtime_libraries ${CMAKE_C_IMPLICIT_LINK_LIBRARIES})
set(schurstep_definitions "")

# The entry points for CVODE programs need its headers alone.
set(SCHURSTEP_WITH_CVODE OFF)
if(TARGET SUNDIALS::cvode)
  set(SCHURSTEP_WITH_CVODE ON)
  list(APPEND schurstep_definitions SCHURSTEP_WITH_CVODE=1)
endif()

# Declares the option SCHURSTEP_WITH_<NAME> (AUTO, ON or OFF), and shadows it with whether `package` is used.
macro(schurstep_optional name package purpose)
  set(SCHURSTEP_WITH_${name} AUTO CACHE STRING "Use ${package} for ${purpose}: AUTO (when found), ON or OFF")
  set_property(CACHE SCHURSTEP_WITH_${name} PROPERTY STRINGS AUTO ON OFF)
  if(SCHURSTEP_WITH_${name} STREQUAL "AUTO")
    find_package(${package} QUIET ${ARGN})
  elseif(SCHURSTEP_WITH_${name})
    find_package(${package} REQUIRED ${ARGN})
  endif()
  if(SCHURSTEP_WITH_${name} AND ${package}_FOUND)
    set(SCHURSTEP_WITH_${name} ON)
    list(APPEND schurstep_definitions SCHURSTEP_WITH_${name}=1)
  else()
    set(SCHURSTEP_WITH_${name} OFF)
  endif()
endmacro()

schurstep_optional(FFTW SchurStepFFTW "fast transforms")
if(SCHURSTEP_WITH_FFTW)
  include(SchurStepPrivateFFTW)
  list(APPEND schurstep_private_libraries ${schurstep_fftw})
  list(APPEND schurstep_private_packages SchurStepFFTW)
endif()

schurstep_optional(KLU SchurStepKLU "sparse solves")
if(SCHURSTEP_WITH_KLU)
  list(APPEND schurstep_private_libraries schurstep::klu)
  list(APPEND schurstep_private_packages SchurStepKLU)
endif()

# A project in C alone has no OpenMP::OpenMP_CXX, so users of the static library link the runtime directly.
schurstep_optional(OPENMP OpenMP "threads" COMPONENTS CXX)
if(SCHURSTEP_WITH_OPENMP)
  foreach(name library IN ZIP_LISTS OpenMP_CXX_LIB_NAMES OpenMP_CXX_LIBRARIES)
    cmake_path(GET library PARENT_PATH folder)
    if(folder IN_LIST CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES)
      list(APPEND schurstep_runtime_libraries ${name})
    else()
      list(APPEND schurstep_runtime_libraries ${library})
    endif()
  endforeach()
endif()

# Distributed vectors need SUNDIALS' own MPI modules too.
set(mpi_modules SUNDIALS::nvecparallel SUNDIALS::nvecmpimanyvector)
if(NOT TARGET SUNDIALS::nvecparallel OR NOT TARGET SUNDIALS::nvecmpimanyvector)
  if(SCHURSTEP_WITH_MPI AND NOT SCHURSTEP_WITH_MPI STREQUAL "AUTO")
    message(FATAL_ERROR "SCHURSTEP_WITH_MPI needs ${mpi_modules}. Build SUNDIALS with -DENABLE_MPI=ON.")
  endif()
  set(SCHURSTEP_WITH_MPI OFF)
endif()
schurstep_optional(MPI MPI "distributed vectors" COMPONENTS C)
if(SCHURSTEP_WITH_MPI)
  # By path, as a project in C++ alone has no MPI::MPI_C.
  list(APPEND schurstep_private_libraries ${mpi_modules} ${MPI_C_LIBRARIES})
  list(APPEND schurstep_definitions OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()

if(NOT SCHURSTEP_WITH_MPI)
  if(SCHURSTEP_WITH_SCALAPACK AND NOT SCHURSTEP_WITH_SCALAPACK STREQUAL "AUTO")
    message(FATAL_ERROR "SCHURSTEP_WITH_SCALAPACK needs SCHURSTEP_WITH_MPI.")
  endif()
  set(SCHURSTEP_WITH_SCALAPACK OFF)
endif()
schurstep_optional(SCALAPACK SchurStepScaLAPACK "dense matrices that are spread over ranks")
if(SCHURSTEP_WITH_SCALAPACK)
  list(PREPEND schurstep_private_libraries schurstep::scalapack)
  list(APPEND schurstep_private_packages SchurStepScaLAPACK)
endif()

message(STATUS "schurstep ${PROJECT_VERSION}: SUNDIALS ${SUNDIALS_VERSION}, FFTW ${SCHURSTEP_WITH_FFTW}, "
               "KLU ${SCHURSTEP_WITH_KLU}, OpenMP ${SCHURSTEP_WITH_OPENMP}, MPI ${SCHURSTEP_WITH_MPI}, "
               "ScaLAPACK ${SCHURSTEP_WITH_SCALAPACK}")
