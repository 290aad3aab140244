find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

function(satbo_warnings target)
  # GCC 12 reports faults inside std::string and std::variant where there are none.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-missing-field-initializers
    "$<$<CXX_COMPILER_ID:GNU>:-Wno-restrict;-Wno-maybe-uninitialized>" $<$<BOOL:${SATBO_WERROR}>:-Werror>)
endfunction()

# satbo_module(NAME DEPENDENCY...) builds this folder's sources as the library satbo_NAME.
function(satbo_module name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(satbo_${name} STATIC ${sources})
  target_include_directories(satbo_${name} PUBLIC ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(satbo_${name} PUBLIC ${ARGN})
  satbo_warnings(satbo_${name})
endfunction()

# satbo_install_notices(DESTINATION [PACKAGES ...] [ARGUMENTS ...]) installs the notices of the Debian packages that
# are compiled into every binary, and of those named. The arguments go to install().
function(satbo_install_notices destination)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "PACKAGES;ARGUMENTS")
  foreach(package libcadical-dev libeigen3-dev nlohmann-json3-dev libfmt-dev libhwy-dev ${arg_PACKAGES})
    if(EXISTS /usr/share/doc/${package}/copyright)
      file(REAL_PATH /usr/share/doc/${package}/copyright notice)
      install(FILES ${notice} DESTINATION ${destination} RENAME ${package} ${arg_ARGUMENTS})
    endif()
  endforeach()
endfunction()
