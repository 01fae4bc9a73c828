# ARKODE's parallel examples, compiled unchanged and compared as test/compat/sundials_examples does the serial ones.
if(NOT TARGET compare_runs)
  return()
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS OFF)
set_directory_properties(PROPERTIES COMPILE_OPTIONS "-w;-O1")
add_custom_target(parallel_examples DEPENDS compare_runs)

function(schurstep_write_script program command)
  file(GENERATE OUTPUT ${program}.sh CONTENT "#!/bin/sh\n${command} > log && sed 's/.*c1, c2 =//' log\n"
       FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
endfunction()

# Builds an example for both integrators, each with a script NAME.sh that runs it under mpirun and bares the
# numbers that it prints. With RECORDED, ARKStep's script shows the example's installed output instead.
function(schurstep_build_parallel source ranks)
  cmake_parse_arguments(PARSE_ARGV 2 example RECORDED "" NEEDS)
  cmake_path(GET source STEM name)
  schurstep_mpi_command(launcher ${ranks})
  list(JOIN launcher "' '" launcher)
  set(programs ${name}_on_schurstep)
  if(example_RECORDED)
    cmake_path(REPLACE_EXTENSION source out OUTPUT_VARIABLE record)
    schurstep_write_script(${name} "cat '${SCHURSTEP_ARKODE_EXAMPLES}/${record}'")
  else()
    list(APPEND programs ${name})
  endif()
  foreach(program IN LISTS programs)
    add_executable(${program} ${SCHURSTEP_ARKODE_EXAMPLES}/${source})
    target_compile_definitions(${program} PRIVATE ${schurstep_definitions})
    target_link_libraries(${program} PRIVATE mpi_nap SUNDIALS::arkode SUNDIALS::nvecparallel MPI::MPI_C m
                                             ${example_NEEDS})
    add_dependencies(parallel_examples ${program})
    schurstep_write_script(${program} "'${launcher}' '$<TARGET_FILE:${program}>' \"$@\"")
  endforeach()
  target_link_libraries(${name}_on_schurstep PRIVATE schurstep::arkstep_compat)
endfunction()

# The further arguments are those of compare_runs.
function(schurstep_compare_parallel test name)
  set(program ${CMAKE_CURRENT_BINARY_DIR}/${name})
  schurstep_add_test(mpi.${test} compare_runs ${program}.sh ${program}_on_schurstep.sh ${ARGN})
  set_tests_properties(mpi.${test} PROPERTIES LABELS "mpi;sundials_examples" RUN_SERIAL ON)
endfunction()

# The run ends before t = 0.5, where the solution nears zero and ARKStep is off by a hundred tolerances.
schurstep_build_parallel(CXX_parallel/ark_heat2D_p.cpp 2)
schurstep_compare_parallel(ark_heat2D_p ark_heat2D_p "--np 2 1 --mesh 16 16 --tf 0.3 --nout 3 --output 2" 1e-5 1e-10 10
                           heat2d_solution.00000.txt heat2d_solution.00001.txt)

if(TARGET SUNDIALS::cvode)
  schurstep_build_parallel(CXX_parallel/ark_diffusion_reaction_p.cpp 2 NEEDS SUNDIALS::nvecmpiplusx
                           SUNDIALS::nvecmpimanyvector SUNDIALS::cvode)
  foreach(mode imex mri-arkstep)
    schurstep_compare_parallel(ark_diffusion_reaction_p.${mode} ark_diffusion_reaction_p
                               "--${mode} --np 2 1 --mesh 32 32 --tf 2 --output 2" 1e-4 1e-8 10
                               diffusion_reaction.00000.out diffusion_reaction.00001.out)
  endforeach()
endif()

# ARKStep takes thousands of steps here, so its side is the output that SUNDIALS installs. That has four digits,
# of which the last may round apart.
schurstep_build_parallel(C_parallel/ark_diurnal_kry_p.c 4 RECORDED)
schurstep_compare_parallel(ark_diurnal_kry_p ark_diurnal_kry_p " " 1e-3 1e-3 1 stdout)
