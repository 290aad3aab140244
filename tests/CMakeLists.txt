find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(satbo_test_support STATIC ${support_sources})
target_include_directories(satbo_test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(satbo_test_support PUBLIC satbo_cli GTest::gmock GTest::gtest_main)
target_compile_definitions(satbo_test_support PRIVATE
  SATBO_PROGRAM="${PROJECT_BINARY_DIR}/satbo" SATBO_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
satbo_warnings(satbo_test_support)

# satbo_tests(NAME [ONE_PROCESS] [LIBRARIES ...]) builds this folder's sources as the program test_NAME.
# ONE_PROCESS is for tests that share something slow to start, such as a server.
function(satbo_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 arg ONE_PROCESS "" LIBRARIES)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_executable(test_${name} ${sources})
  target_link_libraries(test_${name} PRIVATE satbo_test_support ${arg_LIBRARIES})
  # Test code needs no optimiser, and builds in half the time without.
  target_compile_options(test_${name} PRIVATE -O0)
  add_dependencies(test_${name} satbo_program)
  satbo_warnings(test_${name})
  if(arg_ONE_PROCESS)
    add_test(NAME ${name} COMMAND test_${name})
  else()
    gtest_discover_tests(test_${name} TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
  endif()
endfunction()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite ${suites})
  cmake_path(GET suite PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
