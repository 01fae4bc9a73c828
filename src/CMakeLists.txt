# The objects, with the internal headers on their include path. The tests link these.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/api/preload/[^/]*$")
if(NOT SCHURSTEP_WITH_CVODE)
  list(FILTER sources EXCLUDE REGEX "/api/cvode/[^/]*$")
endif()
option(SCHURSTEP_MERGE_SOURCES "Compile the library in a few large units, for a fast build from nothing" OFF)
add_library(schurstep_objects OBJECT ${sources})
# A plain unity build would make the private names of the sources clash. Precompiled standard headers save less
# than merged sources, but keep a build after an edit short.
set_target_properties(schurstep_objects PROPERTIES UNITY_BUILD OFF)
if(SCHURSTEP_MERGE_SOURCES)
  include(SchurStepMergeSources)
  schurstep_merge_sources(schurstep_objects)
elseif(CMAKE_UNITY_BUILD AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  target_precompile_headers(schurstep_objects PRIVATE <algorithm> <array> <cmath> <complex> <functional> <memory>
                            <numeric> <optional> <set> <stdexcept> <string> <vector>)
  # With a plain -include, clang-tidy would try to read GCC's compiled header.
  set(CMAKE_CXX_COMPILE_OPTIONS_USE_PCH -Wp,-include,<PCH_HEADER>)
  set(CMAKE_CXX_COMPILE_OPTIONS_CREATE_PCH -x c++-header -Wp,-include,<PCH_HEADER>)
endif()
set_target_properties(schurstep_objects PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden
                                                   VISIBILITY_INLINES_HIDDEN ON)
target_include_directories(schurstep_objects PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_compile_options(schurstep_objects PRIVATE ${schurstep_inlining})
target_compile_definitions(schurstep_objects PUBLIC ${schurstep_definitions})
target_link_libraries(schurstep_objects PUBLIC ${schurstep_public_libraries} ${schurstep_private_libraries})
if(SCHURSTEP_WITH_MPI)
  target_link_libraries(schurstep_objects PUBLIC MPI::MPI_C)
endif()
if(SCHURSTEP_WITH_OPENMP)
  target_link_libraries(schurstep_objects PUBLIC OpenMP::OpenMP_CXX)
endif()

# The library, with the C API alone. Releases only add to it, so the SONAME follows the major version.
add_library(schurstep $<TARGET_OBJECTS:schurstep_objects>)
add_library(schurstep::schurstep ALIAS schurstep)
set_target_properties(schurstep PROPERTIES VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR} INSTALL_RPATH_USE_LINK_PATH ON)
target_include_directories(schurstep INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                               $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(schurstep PUBLIC ${schurstep_public_libraries}
                                PRIVATE ${schurstep_private_libraries} ${schurstep_runtime_libraries})

if(BUILD_SHARED_LIBS AND CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
  set(exports ${PROJECT_SOURCE_DIR}/cmake/exports.map)
  # FFTW may hold the address of our lock, so dlclose must leave the library in place.
  target_link_options(schurstep PRIVATE LINKER:--version-script=${exports} LINKER:--as-needed LINKER:-z,nodelete)
  set_target_properties(schurstep PROPERTIES LINK_DEPENDS ${exports})
endif()

# Linking one of these runs a program's ARKStep and ERKStep calls on schurstep, or its CVODE calls.
set(front_ends arkstep_compat)
if(SCHURSTEP_WITH_CVODE)
  list(APPEND front_ends cvode_compat)
endif()
foreach(name IN LISTS front_ends)
  add_library(schurstep_${name} INTERFACE)
  target_link_libraries(schurstep_${name} INTERFACE schurstep)
  target_compile_options(schurstep_${name} INTERFACE "$<$<COMPILE_LANGUAGE:C,CXX>:SHELL:-include schurstep/${name}.h>")
endforeach()

# Preloading this does the same for a program that is already built.
if(BUILD_SHARED_LIBS AND CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
  list(APPEND front_ends preload)
  add_library(schurstep_preload SHARED api/preload/preload.cpp)
  set_target_properties(schurstep_preload PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON
                        INSTALL_RPATH "$ORIGIN" INSTALL_RPATH_USE_LINK_PATH ON)
  target_include_directories(schurstep_preload PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_definitions(schurstep_preload PRIVATE ${schurstep_definitions})
  # It must bring SUNDIALS along, though it defines all that it names of it.
  target_link_options(schurstep_preload PRIVATE LINKER:--no-as-needed)
  target_link_libraries(schurstep_preload PRIVATE schurstep ${CMAKE_DL_LIBS} $<TARGET_NAME_IF_EXISTS:SUNDIALS::cvode>)
endif()

foreach(name IN LISTS front_ends)
  add_library(schurstep::${name} ALIAS schurstep_${name})
  set_target_properties(schurstep_${name} PROPERTIES EXPORT_NAME ${name})
endforeach()
list(TRANSFORM front_ends PREPEND schurstep_)
set(schurstep_front_ends ${front_ends} PARENT_SCOPE)
