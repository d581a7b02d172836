file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(acgp-bench ${sources})
target_link_libraries(acgp-bench PRIVATE acgp_cli acgp_internal PkgConfig::CJSON)
install(TARGETS acgp-bench)
