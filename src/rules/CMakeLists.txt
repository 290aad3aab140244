pkg_check_modules(RE2 REQUIRED IMPORTED_TARGET GLOBAL re2)
find_library(CCTZ_LIBRARY cctz REQUIRED)
satbo_module(rules satbo_base)
target_link_libraries(satbo_rules PRIVATE PkgConfig::RE2 ${CCTZ_LIBRARY})
