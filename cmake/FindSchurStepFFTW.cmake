# Defines schurstep::fftw: FFTW 3 in double precision, with the threads library that holds
# fftw_make_planner_thread_safe (in fftw3_omp that call does nothing).
# The prefix keeps this module apart from a user's own FindFFTW.
find_path(SCHURSTEP_FFTW_INCLUDE_DIR fftw3.h)
find_library(SCHURSTEP_FFTW_LIBRARY fftw3)
find_library(SCHURSTEP_FFTW_THREADS_LIBRARY fftw3_threads)
mark_as_advanced(SCHURSTEP_FFTW_INCLUDE_DIR SCHURSTEP_FFTW_LIBRARY SCHURSTEP_FFTW_THREADS_LIBRARY)
find_package(Threads QUIET)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(SchurStepFFTW REQUIRED_VARS SCHURSTEP_FFTW_LIBRARY
                                  SCHURSTEP_FFTW_THREADS_LIBRARY SCHURSTEP_FFTW_INCLUDE_DIR Threads_FOUND)

if(SchurStepFFTW_FOUND AND NOT TARGET schurstep::fftw)
  add_library(schurstep::fftw INTERFACE IMPORTED)
  target_include_directories(schurstep::fftw INTERFACE ${SCHURSTEP_FFTW_INCLUDE_DIR})
  target_link_libraries(schurstep::fftw INTERFACE ${SCHURSTEP_FFTW_THREADS_LIBRARY} ${SCHURSTEP_FFTW_LIBRARY}
                                                  Threads::Threads)
endif()
