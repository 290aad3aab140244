satbo_module(bench satbo_report satbo_database)
target_link_libraries(satbo_bench PRIVATE PkgConfig::Z3)
