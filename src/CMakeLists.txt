file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(schurstep_objects OBJECT ${sources})
set_target_properties(schurstep_objects PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_include_directories(schurstep_objects PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_compile_options(schurstep_objects PUBLIC -Wall -Wextra -Wshadow -Wno-psabi)
target_link_libraries(schurstep_objects PUBLIC SUNDIALS::arkode SUNDIALS::nvecmanyvector LAPACK::LAPACK)

add_library(schurstep)
target_link_libraries(schurstep PRIVATE schurstep_objects)
