# Defines schurstep::klu: SuiteSparse's KLU and the orderings that it calls.
find_path(SCHURSTEP_KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse)
set(_schurstep_klu_variables "")
set(_schurstep_klu_libraries "")
foreach(_schurstep_part klu amd colamd btf suitesparseconfig)
  find_library(SCHURSTEP_${_schurstep_part}_LIBRARY ${_schurstep_part})
  list(APPEND _schurstep_klu_variables SCHURSTEP_${_schurstep_part}_LIBRARY)
  list(APPEND _schurstep_klu_libraries ${SCHURSTEP_${_schurstep_part}_LIBRARY})
endforeach()
mark_as_advanced(SCHURSTEP_KLU_INCLUDE_DIR ${_schurstep_klu_variables})

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(SchurStepKLU REQUIRED_VARS ${_schurstep_klu_variables} SCHURSTEP_KLU_INCLUDE_DIR)

if(SchurStepKLU_FOUND AND NOT TARGET schurstep::klu)
  add_library(schurstep::klu INTERFACE IMPORTED)
  target_include_directories(schurstep::klu INTERFACE ${SCHURSTEP_KLU_INCLUDE_DIR})
  target_link_libraries(schurstep::klu INTERFACE ${_schurstep_klu_libraries})
endif()
