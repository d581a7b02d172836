# A CUDA program that builds libacgp as a part of itself:
#   cmake -S examples/pipeline -B build-pipeline && cmake --build build-pipeline
cmake_minimum_required(VERSION 3.18)
project(pipeline LANGUAGES C CXX CUDA)

# In a project of your own, give GIT_REPOSITORY and GIT_TAG in place of SOURCE_DIR.
include(FetchContent)
FetchContent_Declare(acgp SOURCE_DIR ${CMAKE_CURRENT_SOURCE_DIR}/../..)
FetchContent_MakeAvailable(acgp)

add_executable(window window.cu)
target_link_libraries(window PRIVATE acgp::core)
