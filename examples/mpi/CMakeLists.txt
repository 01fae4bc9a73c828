if(NOT SCHURSTEP_WITH_MPI)
  return()
endif()

add_executable(fisher3d fisher3d.cpp)
target_link_libraries(fisher3d PRIVATE schurstep_example_common MPI::MPI_C)
if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING)
  schurstep_add_mpi_test(example.fisher3d 2 $<TARGET_FILE:fisher3d> --size 9 --time 0.3 --tolerance 1e-4)
endif()
