satbo_module(report satbo_audit nlohmann_json::nlohmann_json)
if(TARGET satbo_review)
  target_link_libraries(satbo_report PUBLIC satbo_review)
endif()
