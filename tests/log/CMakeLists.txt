satbo_tests(log LIBRARIES PkgConfig::WORKBOOKS)
satbo_link_duckdb(${CMAKE_CURRENT_BINARY_DIR})
