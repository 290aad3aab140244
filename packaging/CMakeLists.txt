include(CMakePackageConfigHelpers)

add_executable(satbo_describe describe.cpp)
target_link_libraries(satbo_describe PRIVATE satbo_cli)
target_compile_definitions(satbo_describe PRIVATE SATBO_VERSION="${PROJECT_VERSION}")
satbo_warnings(satbo_describe)
add_custom_command(OUTPUT satbo.1.gz satbo.bash COMMAND satbo_describe satbo.1 satbo.bash COMMAND gzip -9nf satbo.1
  DEPENDS satbo_describe)
add_custom_target(satbo_manual ALL DEPENDS satbo.1.gz satbo.bash)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/satbo)
write_basic_package_version_file(satboConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS satbo_program)
install(TARGETS satbo EXPORT satbo)
satbo_install_duckdb(${CMAKE_INSTALL_LIBDIR}/satbo)
install(EXPORT satbo NAMESPACE satbo:: FILE satboConfig.cmake DESTINATION ${package_folder})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/satboConfigVersion.cmake DESTINATION ${package_folder})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/satbo TYPE INCLUDE)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/satbo.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/satbo.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
  RENAME satbo)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples TYPE DOC)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE TYPE DOC RENAME copyright)

satbo_install_notices(${CMAKE_INSTALL_DOCDIR}/third-party PACKAGES libcli11-dev)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The satbo maintainers")
set(CPACK_PACKAGE_DESCRIPTION "satbo audits verification rules against a transaction log.
The package holds the program, the C++ library and the manual.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION utils)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS tzdata)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
include(CPack)
