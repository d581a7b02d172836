# A second CUDA plug-in, libacgp-cuda12.so, from the CUDA 12 toolkit in ACGP_CUDA12_ROOT. CUDA 13 has dropped the V100, and
# needs a newer driver, so a wheel has both. CMake takes one toolkit to a project, so this is a build of its own.
include(ExternalProject)
set(plugin ${PROJECT_BINARY_DIR}/acgp-plugins/libacgp-cuda12.so)
ExternalProject_Add(acgp-cuda12 SOURCE_DIR ${PROJECT_SOURCE_DIR} BINARY_DIR ${PROJECT_BINARY_DIR}/cuda12 BUILD_ALWAYS ON
  CMAKE_ARGS --log-level=WARNING -DCMAKE_CUDA_COMPILER=${ACGP_CUDA12_ROOT}/bin/nvcc -DCUDAToolkit_ROOT=${ACGP_CUDA12_ROOT}
             -DCMAKE_C_COMPILER=${CMAKE_C_COMPILER} -DACGP_WERROR=${ACGP_WERROR} -DACGP_TOOLS=OFF -DACGP_MPI=OFF
             -DACGP_PYTHON_PACKAGE=${ACGP_PYTHON_PACKAGE} -DACGP_SCIPY_OPENBLAS=${ACGP_SCIPY_OPENBLAS}
  BUILD_COMMAND ${CMAKE_COMMAND} --build . --target acgp-cuda
  INSTALL_COMMAND ${CMAKE_COMMAND} -E make_directory ${PROJECT_BINARY_DIR}/acgp-plugins
          COMMAND ${CMAKE_COMMAND} -E copy acgp-plugins/libacgp-cuda.so ${plugin})
set_property(GLOBAL APPEND PROPERTY ACGP_PLUGINS acgp-cuda12)
install(PROGRAMS ${plugin} DESTINATION ${CMAKE_INSTALL_LIBDIR}/acgp-plugins COMPONENT runtime)
