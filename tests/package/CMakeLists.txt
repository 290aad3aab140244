add_test(NAME package.deb COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/deb ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
add_test(NAME package.fetch_content COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/fetch-content ${PROJECT_SOURCE_DIR})
set_tests_properties(package.deb package.fetch_content PROPERTIES SKIP_RETURN_CODE 77 COST 100)

# The example is built here too, so that the compiler's warnings and the linter reach it.
add_executable(satbo_example ${PROJECT_SOURCE_DIR}/examples/library/example.cpp)
target_link_libraries(satbo_example PRIVATE satbo::satbo)
satbo_warnings(satbo_example)
