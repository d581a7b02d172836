# A project of its own, which builds against an installed libacgp:
#   cmake -S examples -B build-examples -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build-examples
cmake_minimum_required(VERSION 3.18)
project(acgp_examples LANGUAGES C)

find_package(acgp REQUIRED)

add_executable(solve solve.c)
target_link_libraries(solve PRIVATE acgp::core)

add_executable(solve_static solve.c)
target_link_libraries(solve_static PRIVATE acgp::core_static)

add_executable(likelihood likelihood.c)
target_link_libraries(likelihood PRIVATE acgp::acgp m)

add_executable(regression regression.c)
target_link_libraries(regression PRIVATE acgp::acgp m)

find_package(CUDAToolkit QUIET)
if(CUDAToolkit_FOUND)
  add_executable(device device.c)
  target_link_libraries(device PRIVATE acgp::acgp CUDA::cudart m)
endif()
