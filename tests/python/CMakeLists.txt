if(NOT SATBO_PYTHON)
  return()
endif()
find_package(Python REQUIRED COMPONENTS Interpreter)

file(GLOB files CONFIGURE_DEPENDS test_*.py)
foreach(file ${files})
  cmake_path(GET file STEM name)
  string(REPLACE "test_" "python." name ${name})
  add_test(NAME ${name} COMMAND ${Python_EXECUTABLE} -B -m pytest -q ${file})
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;SATBO_PROGRAM=${PROJECT_BINARY_DIR}/satbo")
endforeach()

set(install ${CMAKE_CURRENT_SOURCE_DIR}/install ${Python_EXECUTABLE} ${PROJECT_SOURCE_DIR})
add_test(NAME package.wheel COMMAND ${install} wheel ${PROJECT_BINARY_DIR})
add_test(NAME package.pip_from_git COMMAND ${install} git)
# The first runs CMake on the tree that the other tests use.
set_tests_properties(package.wheel PROPERTIES RUN_SERIAL ON)
set_tests_properties(package.pip_from_git PROPERTIES SKIP_RETURN_CODE 77 COST 100)
