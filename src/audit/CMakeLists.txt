satbo_module(audit satbo_log satbo_logic satbo_search)
