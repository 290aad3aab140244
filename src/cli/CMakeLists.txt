find_package(CLI11 REQUIRED)
satbo_module(cli satbo_bench satbo_tasks CLI11::CLI11)
target_compile_definitions(satbo_cli PRIVATE SATBO_VERSION="${PROJECT_VERSION}")

add_executable(satbo_program main.cpp)
target_link_libraries(satbo_program PRIVATE satbo_cli)
set_target_properties(satbo_program PROPERTIES OUTPUT_NAME satbo RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
satbo_warnings(satbo_program)
