pkg_check_modules(HIGHWAY REQUIRED IMPORTED_TARGET GLOBAL libhwy)
pkg_check_modules(DECOMPRESSORS REQUIRED IMPORTED_TARGET GLOBAL zlib libzstd)
pkg_check_modules(UCHARDET REQUIRED IMPORTED_TARGET GLOBAL uchardet)
pkg_check_modules(WORKBOOKS REQUIRED IMPORTED_TARGET GLOBAL libzip expat)
find_library(SIMDJSON_LIBRARY simdjson REQUIRED)
find_library(CCTZ_LIBRARY cctz REQUIRED)
satbo_module(log satbo_rules)
target_link_libraries(satbo_log PRIVATE PkgConfig::HIGHWAY PkgConfig::DECOMPRESSORS PkgConfig::UCHARDET
  PkgConfig::WORKBOOKS ${SIMDJSON_LIBRARY} ${CCTZ_LIBRARY} ${CMAKE_DL_LIBS})
# Unless asked, GCC at -O2 leaves loops of unknown length scalar.
target_compile_options(satbo_log PRIVATE -ftree-vectorize)
# Highway includes this file again for each instruction set.
set_source_files_properties(kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

satbo_link_duckdb(${PROJECT_BINARY_DIR})
# An installed program finds DuckDB's library by this path.
cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_LIBDIR BASE_DIRECTORY ${CMAKE_INSTALL_FULL_BINDIR} OUTPUT_VARIABLE libraries)
set_source_files_properties(parquet/duckdb_api.cpp PROPERTIES COMPILE_DEFINITIONS SATBO_LIBRARIES_FROM_PROGRAM="${libraries}")
