include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/acgp)
install(TARGETS acgp acgp_static EXPORT acgp)
if(SKBUILD) # a wheel cannot hold symbolic links
  install(FILES $<TARGET_FILE:acgp> TYPE LIB RENAME libacgp.so.0 COMPONENT runtime)
endif()
install(DIRECTORY include/acgp TYPE INCLUDE)
install(EXPORT acgp NAMESPACE acgp:: FILE acgp-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(acgp-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/acgp-config-version.cmake DESTINATION ${package_folder})

# Paths are relative to the file, so the installation can be moved.
file(RELATIVE_PATH PC_TO_INCLUDE ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(TRANSFORM ACGP_LINK_LIBRARIES PREPEND -l REGEX "^[a-z]" OUTPUT_VARIABLE PC_PRIVATE)
list(JOIN PC_PRIVATE " " PC_PRIVATE)
configure_file(cmake/acgp.pc.in acgp.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/acgp.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(FILES LICENSE TYPE DOC)
# L-BFGS-B is linked in, so its notice goes wherever the library does.
find_file(LBFGSB_NOTICE copyright PATHS /usr/share/doc/liblbfgsb-dev NO_DEFAULT_PATH)
if(LBFGSB_NOTICE)
  install(FILES ${LBFGSB_NOTICE} TYPE DOC RENAME LICENSE.lbfgsb COMPONENT runtime)
endif()
