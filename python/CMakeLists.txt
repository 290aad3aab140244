find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 REQUIRED)

# The package is put together in this folder of the build, so PYTHONPATH=build/python finds it.
set(package ${CMAKE_CURRENT_BINARY_DIR}/satbo)
file(GLOB native_sources CONFIGURE_DEPENDS native/*.cpp)
Python_add_library(satbo_python MODULE WITH_SOABI ${native_sources})
target_link_libraries(satbo_python PRIVATE satbo_tasks pybind11::headers)
target_compile_definitions(satbo_python PRIVATE SATBO_VERSION="${PROJECT_VERSION}")
target_link_options(satbo_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(satbo_python PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${package})
satbo_warnings(satbo_python)
satbo_link_duckdb(${package})

file(GLOB modules CONFIGURE_DEPENDS satbo/*.py satbo/*.pyi satbo/py.typed)
foreach(module ${modules})
  cmake_path(GET module FILENAME name)
  file(CREATE_LINK ${module} ${package}/${name} COPY_ON_ERROR SYMBOLIC)
endforeach()

# What a wheel holds.
set(in_wheel COMPONENT python EXCLUDE_FROM_ALL)
install(TARGETS satbo_python DESTINATION satbo ${in_wheel})
install(FILES ${modules} DESTINATION satbo ${in_wheel})
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION satbo/licenses ${in_wheel})
satbo_install_notices(satbo/licenses PACKAGES pybind11-dev ARGUMENTS ${in_wheel})
satbo_install_duckdb(satbo ${in_wheel})
