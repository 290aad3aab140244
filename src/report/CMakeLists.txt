satbo_module(report satbo_audit satbo_review)
set_source_files_properties(sarif.cpp PROPERTIES COMPILE_DEFINITIONS SATBO_VERSION="${PROJECT_VERSION}")

# The page's style and script, with the hashes by which its content security policy admits them.
foreach(part css js)
  file(READ html/report.${part} ${part})
  string(SHA256 ${part}_hash "${${part}}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS html/report.${part})
endforeach()
configure_file(html/assets.cpp.in assets.cpp @ONLY)
target_sources(satbo_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/assets.cpp)
