# What test/ and examples/ share.

# ctest runs tests side by side, so each gets one thread. There are two properties because
# gtest_discover_tests cannot pass on a list.
set(schurstep_test_properties ENVIRONMENT OMP_NUM_THREADS=1 ENVIRONMENT_MODIFICATION OPENBLAS_NUM_THREADS=set:1
                              TIMEOUT 300)

# Adds a test that passes when the command, given after its name, succeeds.
function(schurstep_add_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ${schurstep_test_properties})
endfunction()

# Sets `result` to the words that start a program on `ranks` ranks of this machine. The variables tell Open MPI
# to use shared memory and loopback alone, to need no ssh, to accept root and more ranks than cores, and to yield
# when idle. MPI keeps memory to the end, which a leak check would report.
function(schurstep_mpi_command result ranks)
  set(${result} ${CMAKE_COMMAND} -E env OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_plm=isolated
      OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_btl_vader_single_copy_mechanism=none HWLOC_COMPONENTS=-gl,-opencl
      OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
      OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1 MPIEXEC_TIMEOUT=120
      ASAN_OPTIONS=detect_leaks=0 ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${MPIEXEC_PREFLAGS}
      PARENT_SCOPE)
endfunction()

# Adds a test under mpirun. It runs alone, as a rank that yields to a busy process waits a whole time slice.
function(schurstep_add_mpi_test name ranks)
  schurstep_mpi_command(command ${ranks})
  schurstep_add_test(${name} ${command} ${ARGN})
  set_tests_properties(${name} PROPERTIES LABELS mpi RUN_SERIAL ON)
endfunction()

# Adds each folder here that has a CMakeLists.txt, and sets `result` to the names of the other folders.
function(schurstep_add_folders result)
  file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*.c */*.cpp */CMakeLists.txt)
  list(TRANSFORM files REPLACE "/.*" "" OUTPUT_VARIABLE folders)
  list(REMOVE_DUPLICATES folders)
  set(plain "")
  foreach(folder IN LISTS folders)
    if(${folder}/CMakeLists.txt IN_LIST files)
      add_subdirectory(${folder})
    else()
      list(APPEND plain ${folder})
    endif()
  endforeach()
  set(${result} ${plain} PARENT_SCOPE)
endfunction()
