# A user's project, in the one language LANGUAGE. It fetches schurstep from REPOSITORY, or else finds it.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES ${LANGUAGE})
option(BUILD_TESTING "The consumer's own tests" ON)

if(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(schurstep GIT_REPOSITORY ${REPOSITORY} GIT_TAG main)
  FetchContent_MakeAvailable(schurstep)

  get_directory_property(folders DIRECTORY ${schurstep_SOURCE_DIR} SUBDIRECTORIES)
  if(NOT folders STREQUAL "${schurstep_SOURCE_DIR}/src")
    message(FATAL_ERROR "As a subproject, schurstep builds more than its library: ${folders}")
  endif()
  if(CMAKE_BUILD_TYPE OR DEFINED BUILD_SHARED_LIBS OR EXISTS ${CMAKE_BINARY_DIR}/CPackConfig.cmake)
    message(FATAL_ERROR "As a subproject, schurstep changed its parent's settings")
  endif()
else()
  find_package(schurstep 0.1 REQUIRED)
endif()

add_executable(quickstart quickstart.c)
set_source_files_properties(quickstart.c PROPERTIES LANGUAGE ${LANGUAGE})
target_link_libraries(quickstart PRIVATE schurstep::schurstep)

add_executable(ported ported.c)
set_source_files_properties(ported.c PROPERTIES LANGUAGE ${LANGUAGE})
target_link_libraries(ported PRIVATE schurstep::arkstep_compat)

add_executable(ported_cvode ported_cvode.c)
set_source_files_properties(ported_cvode.c PROPERTIES LANGUAGE ${LANGUAGE})
target_link_libraries(ported_cvode PRIVATE schurstep::cvode_compat)
