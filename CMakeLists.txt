cmake_minimum_required(VERSION 3.22)
project(schurstep VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Exponential Runge-Kutta integration of stiff systems, for SUNDIALS programs")
list(PREPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)

# As a subproject, schurstep builds only its library and leaves the parent's settings alone.
if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_SHARED_LIBS "Build a shared library" ON)
  option(BUILD_TESTING "Build the tests" ON)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
elseif(NOT DEFINED BUILD_SHARED_LIBS)
  set(BUILD_SHARED_LIBS ON)
endif()
option(SCHURSTEP_BUILD_EXAMPLES "Build the examples and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(SCHURSTEP_INSTALL "Generate the install rules" ${PROJECT_IS_TOP_LEVEL})

include(GNUInstallDirs)
include(SchurStepCompiler)
include(SchurStepDependencies)

add_subdirectory(src)
if(SCHURSTEP_INSTALL)
  include(SchurStepInstall)
endif()

include(SchurStepPrograms)
if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING)
  enable_testing()
  add_subdirectory(test)
endif()
