# OpenBLAS as scripts/build-wheel lays it out from PyPI's scipy-openblas32, whose every name has a prefix.
set(OPENBLAS_LINK_LIBRARIES ${ACGP_SCIPY_OPENBLAS}/lib/libacgp_blas.so)
set(OPENBLAS_LIBRARIES acgp_blas)
set(called dpotrf_ dpotrs_ spotrf_ openblas_get_config openblas_get_corename openblas_get_num_threads openblas_get_parallel
    openblas_set_num_threads)
foreach(routine gemm gemv syrk trsm trsv trmm)
  list(APPEND called cblas_s${routine} cblas_d${routine})
endforeach()

add_library(PkgConfig::OPENBLAS INTERFACE IMPORTED)
target_include_directories(PkgConfig::OPENBLAS INTERFACE ${ACGP_SCIPY_OPENBLAS}/include)
target_link_libraries(PkgConfig::OPENBLAS INTERFACE ${OPENBLAS_LINK_LIBRARIES})
foreach(name ${called})
  target_compile_definitions(PkgConfig::OPENBLAS INTERFACE ${name}=scipy_${name})
endforeach()
# What L-BFGS-B calls.
foreach(name daxpy_ dcopy_ ddot_ dscal_ dpotrf_ dtrtrs_)
  list(APPEND renamings --redefine-sym ${name}=scipy_${name})
endforeach()
add_link_options(LINKER:--no-undefined)
