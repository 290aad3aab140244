pkg_check_modules(HIGHWAY REQUIRED IMPORTED_TARGET GLOBAL libhwy)
pkg_check_modules(DECOMPRESSORS REQUIRED IMPORTED_TARGET GLOBAL zlib libzstd)
pkg_check_modules(UCHARDET REQUIRED IMPORTED_TARGET GLOBAL uchardet)
find_library(SIMDJSON_LIBRARY simdjson REQUIRED)
find_library(CCTZ_LIBRARY cctz REQUIRED)
satbo_module(log satbo_rules)
target_link_libraries(satbo_log PRIVATE PkgConfig::HIGHWAY PkgConfig::DECOMPRESSORS PkgConfig::UCHARDET
  ${SIMDJSON_LIBRARY} ${CCTZ_LIBRARY})
# Unless asked, GCC at -O2 leaves loops of unknown length scalar.
target_compile_options(satbo_log PRIVATE -ftree-vectorize)
# Highway includes this file again for each instruction set.
set_source_files_properties(kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
