# A plug-in for the emulator whose kernels are nvcc's PTX for the Titan RTX, translated to C++.
add_library(kernels_ptx OBJECT ${PROJECT_SOURCE_DIR}/src/cuda/kernels.cu)
target_include_directories(kernels_ptx PRIVATE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/include)
set_target_properties(kernels_ptx PROPERTIES CUDA_PTX_COMPILATION ON CUDA_ARCHITECTURES 75-virtual)

add_custom_command(OUTPUT kernels.cpp
                   COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/translate.py $<TARGET_OBJECTS:kernels_ptx> kernels.cpp
                   DEPENDS kernels_ptx $<TARGET_OBJECTS:kernels_ptx> translate.py instructions.py operands.py)
# Only the PTX's own fma may fuse. Its integers wrap, and its memory has no types.
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/kernels.cpp PROPERTIES COMPILE_OPTIONS
                            "-O1;-g0;-w;-ffp-contract=off;-fwrapv;-fno-strict-aliasing")

add_library(ptx_plugin MODULE ${CMAKE_CURRENT_BINARY_DIR}/kernels.cpp table.cpp)
target_include_directories(ptx_plugin PRIVATE . ..)
target_link_libraries(ptx_plugin PRIVATE acgp_cuda_host cuda_emulator)
set_target_properties(ptx_plugin PROPERTIES OUTPUT_NAME acgp-cuda LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
