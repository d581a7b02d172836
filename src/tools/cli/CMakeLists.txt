# What acgp and acgp-bench share.
set(shared csv.c flags.c job.c json.c parameters.c progress.c report.c)
add_library(acgp_cli OBJECT ${shared})
target_link_libraries(acgp_cli PUBLIC acgp_flags m)

file(GLOB commands RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.c)
list(REMOVE_ITEM commands ${shared})
add_executable(acgp_command ${commands} ../../base/replace.c)
target_link_libraries(acgp_command PRIVATE acgp_cli acgp)
set_target_properties(acgp_command PROPERTIES OUTPUT_NAME acgp)
acgp_set_runpath(acgp_command $ORIGIN $ORIGIN/${ACGP_BIN_TO_LIB})
install(TARGETS acgp_command)
