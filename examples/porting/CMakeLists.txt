schurstep_add_example(${CMAKE_CURRENT_SOURCE_DIR}/own_solver.cpp)

if(SCHURSTEP_WITH_CVODE)
  foreach(program cvode_brusselator cvode_brusselator_on_schurstep)
    add_executable(${program} cvode_brusselator.c)
    target_link_libraries(${program} PRIVATE SUNDIALS::cvode SUNDIALS::nvecserial m)
  endforeach()
  target_link_libraries(cvode_brusselator_on_schurstep PRIVATE schurstep::cvode_compat)
  # CVODE writes the reference.
  schurstep_add_test(example.cvode_brusselator sh -c "rm -f reference && \"$0\" 2 16 0 0 reference 1e-10 &&
                     \"$1\" 2 16 0 1 reference 1e-6" $<TARGET_FILE:cvode_brusselator>
                     $<TARGET_FILE:cvode_brusselator_on_schurstep>)
endif()
