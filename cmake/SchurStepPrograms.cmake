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
