cmake_minimum_required(VERSION 3.25)
project(satbo VERSION 0.1.0 DESCRIPTION "Finds, proves and patches gaps in payment rules" LANGUAGES CXX)

option(SATBO_BUILD_TESTS "Build the tests" OFF)
option(SATBO_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

include(cmake/modules.cmake)

# In the order that data flows: a module may use only those before it.
foreach(module base rules sql log database logic search audit review report bench cli)
  if(EXISTS ${PROJECT_SOURCE_DIR}/src/${module}/CMakeLists.txt)
    add_subdirectory(src/${module})
  endif()
endforeach()

if(SATBO_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
