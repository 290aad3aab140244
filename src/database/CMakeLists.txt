pkg_check_modules(ENGINES REQUIRED IMPORTED_TARGET GLOBAL sqlite3 libpq libcurl)
satbo_module(database satbo_sql satbo_log PkgConfig::ENGINES)
