# DuckDB's library reads Parquet, and is loaded at run time. scripts/setup-parquet brings it, before or after the build.
set(SATBO_DUCKDB_FOLDER ${PROJECT_SOURCE_DIR}/packaging/duckdb/node_modules/@duckdb/node-bindings-linux-x64)

# satbo_link_duckdb(FOLDER) lets the programs and libraries that are built in that folder find it.
function(satbo_link_duckdb folder)
  file(MAKE_DIRECTORY ${folder})
  file(CREATE_LINK ${SATBO_DUCKDB_FOLDER}/libduckdb.so ${folder}/libduckdb.so RESULT only_parquet_needs_it SYMBOLIC)
endfunction()

# satbo_install_duckdb(DESTINATION [ARGUMENT OF INSTALL...]) installs it, with its licence, if it is there by then.
function(satbo_install_duckdb destination)
  install(FILES ${SATBO_DUCKDB_FOLDER}/libduckdb.so DESTINATION ${destination} OPTIONAL ${ARGN})
  install(FILES ${SATBO_DUCKDB_FOLDER}/LICENSE DESTINATION ${destination} RENAME libduckdb.LICENSE OPTIONAL ${ARGN})
endfunction()
