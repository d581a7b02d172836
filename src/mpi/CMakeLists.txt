# The plug-in takes its own copy of the CPU back end from the archive.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(acgp-mpi MODULE ${sources})
target_link_libraries(acgp-mpi PRIVATE acgp_internal ${ACGP_SCALAPACK} MPI::MPI_C)
acgp_install_plugin(acgp-mpi)
