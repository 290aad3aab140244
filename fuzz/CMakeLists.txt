if(NOT SATBO_FUZZ)
  # Compiled with the tests too, so that the compiler's warnings and the linter reach it.
  add_library(satbo_fuzz OBJECT fuzz.cpp)
  target_link_libraries(satbo_fuzz PRIVATE satbo_importers satbo_log PkgConfig::WORKBOOKS)
  satbo_warnings(satbo_fuzz)
  return()
endif()

add_executable(satbo_fuzz fuzz.cpp ../src/search/dimacs.cpp ../src/search/formula.cpp)
target_link_libraries(satbo_fuzz PRIVATE satbo_importers satbo_log PkgConfig::WORKBOOKS)
target_link_options(satbo_fuzz PRIVATE -fsanitize=fuzzer,address,undefined)
