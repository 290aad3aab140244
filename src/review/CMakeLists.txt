satbo_module(review satbo_audit nlohmann_json::nlohmann_json)
