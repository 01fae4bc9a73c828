set(includes "$<TARGET_PROPERTY:schurstep_objects,INCLUDE_DIRECTORIES>")
schurstep_add_test(docs.CodeBlocksAreQuotedFromSourcesOrCompile ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR}
                   -DCOMPILER_c=${CMAKE_C_COMPILER} -DCOMPILER_cpp=${CMAKE_CXX_COMPILER}
                   "-DINCLUDES=$<JOIN:${includes},|>" -P ${CMAKE_CURRENT_SOURCE_DIR}/check_code_blocks.cmake)
if(NOT SCHURSTEP_BUILD_EXAMPLES)
  return()
endif()

schurstep_add_gtest(examples schurstep_example_common)

# Runs an example, which must end with `status` and print a match of `pattern`.
function(expect name status pattern program)
  list(JOIN ARGN "|" arguments)
  schurstep_add_test(example.${name} ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:${program}> -DARGUMENTS=${arguments}
                     -DSTATUS=${status} -DPATTERN=${pattern} -P ${CMAKE_CURRENT_SOURCE_DIR}/check_output.cmake)
endfunction()

set(chain ${PROJECT_SOURCE_DIR}/examples/data/decay_chain)
expect(HelpShowsTheDefaults 0 "--size X +interior grid points .default 1000." heat1d --help)
expect(ABadOptionIsAUsageError 2 "--size needs a positive whole number" heat1d --size 1.5)
expect(AMissedErrorLimitFails 1 "the error .* exceeds 1e-06" heat1d --size 9 --method EULER --step 0.5 --max-error 1e-6)
expect(TheLibrarysMessageIsPassedOn 1 "RK4" heat1d --size 9 --method RK4)
expect(AMissingFileIsNamed 1 "cannot read absent.mtx" matrix_market absent.mtx)
expect(AnUnwritableTableFails 1 "cannot write absent/y.csv" matrix_market ${chain}.mtx --csv absent/y.csv)
# From y0 = b = 1 the first species is at rest; by t = 1/2 the second has reached 2/1000 and the sum 4.5.
expect(CsvHoldsTheSolution 0 "t,y1,y2,y3.0,1,1,1.0\\.5,(1|1\\.0000000000[0-9]*|0\\.9999999999[0-9]*),0\\.00(2|19999999)[0-9]*,3\\.49(8|79999999)"
       matrix_market ${chain}.mtx --b 1 --outputs 2 --csv -)
set(data ${PROJECT_SOURCE_DIR}/examples/data)
# 2 y' = -i H y turns (1, 0) into (cos(t/2), sin(t/2)).
expect(AHamiltonianWithAMassTurnsASpin 0 "t,re1,im1,re2,im2.0,1,0,0,0.1,0\\.877582561[0-9]*,[^,]*,0\\.479425538"
       matrix_market ${data}/spin.mtx --hamiltonian --mass ${data}/twice.mtx --y0 ${data}/spin_up.txt --outputs 1 --csv -)
expect(AMassOfAnotherSizeIsNamed 1 "twice.mtx has 2 rows, but .*chain.mtx has 3" matrix_market ${chain}.mtx --mass ${data}/twice.mtx)
expect(AnUnwritablePictureFails 1 "cannot write absent/y.png" matrix_market ${chain}.mtx --picture absent/y.png)

# The tutorial's pictures, from the files that its programs have written.
find_program(SCHURSTEP_GNUPLOT gnuplot)
if(SCHURSTEP_GNUPLOT)
  foreach(name fisher plate)
    # The example's own test writes the same file, so this one has a folder of its own.
    schurstep_add_test(example.TheTutorialDrawsItsPicture.${name}
                       sh -c "rm -rf drawn_$3 && mkdir drawn_$3 && cd drawn_$3 && \"$0\" && \"$1\" \"$2\" && test -s $3.png"
                       $<TARGET_FILE:${name}> ${SCHURSTEP_GNUPLOT} ${PROJECT_SOURCE_DIR}/examples/tutorial/${name}.gp ${name})
  endforeach()
endif()

# The second tutorial's program must run on schurstep, and agree with itself on CVODE.
if(SCHURSTEP_WITH_CVODE)
  add_executable(brusselator_ported ${PROJECT_SOURCE_DIR}/examples/tutorial/brusselator.c)
  target_link_libraries(brusselator_ported PRIVATE schurstep::cvode_compat SUNDIALS::cvode)
  schurstep_add_test(example.ThePortedTutorialAgreesWithCvode sh ${CMAKE_CURRENT_SOURCE_DIR}/compare_tutorial
                     $<TARGET_FILE:brusselator> $<TARGET_FILE:brusselator_ported>)
endif()
