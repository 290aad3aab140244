# libsatbo holds every module that it needs, and exports only what include/satbo declares.
add_library(satbo SHARED rules.cpp results.cpp)
add_library(satbo::satbo ALIAS satbo)
target_link_libraries(satbo PRIVATE satbo_tasks)
target_include_directories(satbo PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(satbo PUBLIC cxx_std_17)
target_link_options(satbo PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:--no-undefined)
set_target_properties(satbo PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
satbo_warnings(satbo)
