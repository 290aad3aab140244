find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_library(CADICAL_LIBRARY cadical REQUIRED)
satbo_module(search satbo_base)
target_link_libraries(satbo_search PRIVATE Eigen3::Eigen ${CADICAL_LIBRARY})
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64")
  target_compile_options(satbo_search PRIVATE -mpopcnt)  # For the search for conjunctions.
endif()
