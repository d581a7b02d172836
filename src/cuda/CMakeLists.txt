# The host code is compiled once, for the plug-in and for its twin on the tests' emulator.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(acgp_cuda_host OBJECT ${sources} ../base/fault.c ../base/text.c ../base/team.c ../base/machine.c
            ../backend/group_job.c)
target_link_libraries(acgp_cuda_host PUBLIC acgp_flags Threads::Threads ${CMAKE_DL_LIBS})
target_include_directories(acgp_cuda_host SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})

add_library(acgp-cuda MODULE kernels.cu)
target_link_libraries(acgp-cuda PRIVATE acgp_cuda_host CUDA::cublas CUDA::cusolver)
if(ACGP_WERROR)
  target_compile_options(acgp-cuda PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:-Werror=all-warnings;-Xptxas=--warn-on-spills,--warning-as-error>")
endif()
# In a Python package, NVIDIA's own packages are three folders up: one folder for CUDA 13, and one for each library before.
if(CUDAToolkit_VERSION VERSION_LESS 13)
  set(packaged cublas cusolver cusparse nvjitlink)
else()
  set(packaged cu${CUDAToolkit_VERSION_MAJOR})
endif()
list(TRANSFORM packaged REPLACE "^.+$" "$ORIGIN/../../../nvidia/\\0/lib")
if(NOT ACGP_PYTHON_PACKAGE)
  set(packaged)
endif()
acgp_install_plugin(acgp-cuda ${packaged} ${CUDAToolkit_LIBRARY_DIR})
