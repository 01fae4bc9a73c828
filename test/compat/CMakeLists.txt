schurstep_add_gtest(compat schurstep::arkstep_compat)
target_include_directories(compat_tests PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_compile_options(compat_tests PRIVATE -Wno-deprecated-declarations)
set_source_files_properties(strict_program.c PROPERTIES COMPILE_OPTIONS "-std=c99;-pedantic;-Werror")

function(schurstep_check_coverage test header packages)
  schurstep_add_test(compat.${test} ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DHEADER=${header} -DPACKAGES=${packages}
                     -DCC=${CMAKE_C_COMPILER} -DNM=${CMAKE_NM} -DLIBRARY=$<TARGET_FILE:schurstep>
                     "-DINCLUDES=$<JOIN:$<TARGET_PROPERTY:SUNDIALS::arkode,INTERFACE_INCLUDE_DIRECTORIES>,|>"
                     -P ${CMAKE_CURRENT_SOURCE_DIR}/check_coverage.cmake)
endfunction()
schurstep_check_coverage(NoHandleCanReachArkode arkstep_compat.h arkode)

add_subdirectory(sundials_examples)
if(SCHURSTEP_WITH_CVODE)
  target_link_libraries(compat_tests PRIVATE schurstep::cvode_compat SUNDIALS::cvode)
  target_compile_definitions(compat_tests PRIVATE SCHURSTEP_WITH_CVODE=1)
  schurstep_check_coverage(NoHandleCanReachCvode cvode_compat.h cvode$<$<TARGET_EXISTS:SUNDIALS::cvodes>:|cvodes>)
  add_subdirectory(cvode_examples)
endif()
