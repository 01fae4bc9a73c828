# One program, with a source in experiments/ for each part of the paper. Its timings use the races' heat problem.
schurstep_add_example(${CMAKE_CURRENT_SOURCE_DIR}/paper.cpp)
if(TARGET paper)
  file(GLOB sources CONFIGURE_DEPENDS experiments/*.cpp)
  target_sources(paper PRIVATE ${sources})
endif()
