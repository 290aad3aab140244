pkg_check_modules(Z3 REQUIRED IMPORTED_TARGET GLOBAL z3)
satbo_module(logic satbo_rules PkgConfig::Z3)
