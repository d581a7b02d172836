# The MPI back end on 1 to 4 ranks of this machine (label mpi). Open MPI needs to be told that root and more ranks than
# cores are meant.
set(launching OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_btl=self,vader
    OPENBLAS_NUM_THREADS=1)

function(add_mpi_run ranks program)
  add_test(NAME mpi.${program}.${ranks} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:test_${program}>)
  set_tests_properties(mpi.${program}.${ranks} PROPERTIES LABELS mpi TIMEOUT 300 PROCESSORS ${ranks}
                       ENVIRONMENT "${launching};ACGP_TEST_BACKEND=mpi;CK_FORK=no")
endfunction()

add_test_program(ranks MPI::MPI_C)
foreach(ranks 1 2 3 4)
  add_mpi_run(${ranks} ranks)
endforeach()
add_mpi_run(2 values)
add_mpi_run(2 single)
add_mpi_run(3 gradient)
add_mpi_run(2 probes)
add_mpi_run(2 ladder)
add_mpi_run(4 predict)
add_mpi_run(2 targets)
add_mpi_run(3 neighbours)
add_mpi_run(3 products)
add_mpi_run(2 iterative)
add_mpi_run(4 posterior)

add_test(NAME mpi.command COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/mpi/command.sh $<TARGET_FILE:acgp_command> ${MPIEXEC_EXECUTABLE})
set_tests_properties(mpi.command PROPERTIES LABELS mpi TIMEOUT 120 ENVIRONMENT "${launching}")
