#!/usr/bin/env bash
# Builds the project in $1 inside a host that lacks the table reader's libraries, and then inside the CUDA example.
set -euo pipefail
source=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mkdir "$work/host"
cat >"$work/host/CMakeLists.txt" <<END
cmake_minimum_required(VERSION 3.18)
project(host LANGUAGES C)
add_subdirectory("$source" acgp)
add_executable(solve "$source/examples/solve.c")
target_link_libraries(solve PRIVATE acgp::core_static)
add_executable(asserts asserts.c)
END
printf '#include <assert.h>\nint main(void) { int on = 0; assert((on = 1)); return !on; }\n' >"$work/host/asserts.c"
cmake -S "$work/host" -B "$work/plain" -DACGP_CUDA=OFF -DACGP_LIBRARY_zip=OFF | grep 'also needs libzip-dev'
grep -x 'CMAKE_BUILD_TYPE:STRING=' "$work/plain/CMakeCache.txt"
grep -rqE --include=flags.make --include=build.ninja 'FLAGS = .*-O3' "$work/plain"

# Debug compiles soonest.
cmake "$work/plain" -DCMAKE_BUILD_TYPE=Debug -DCMAKE_C_FLAGS=-ffast-math >/dev/null
cmake --build "$work/plain" >/dev/null
"$work/plain/asserts"
"$work/plain/solve" | grep -F 'starts with 2.0265, and log det K is -1.8470'
cmake --install "$work/plain" --prefix "$work/prefix" >/dev/null
[[ ! -e $work/prefix && ! -e $work/plain/acgp/acgp && ! -e $work/plain/compile_commands.json ]]

if command -v nvcc >/dev/null; then
    cmake -S "$source/examples/pipeline" -B "$work/cuda" -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CUDA_ARCHITECTURES=75-virtual >/dev/null
    grep -x 'CMAKE_CUDA_ARCHITECTURES:[A-Z]*=75-virtual' "$work/cuda/CMakeCache.txt"
    cmake --build "$work/cuda" --target window >/dev/null
    built=$(find "$work/cuda" -name 'libacgp*' -type f -printf '%f\n' | sed 's/\.so.*//' | sort | xargs)
    [[ $built == "libacgp-core libacgp-cuda" ]] || { echo "it has built $built" && exit 1; }
    [[ $(grep -rohE --include=flags.make --include=build.ninja '(compute|sm)_[0-9]+' "$work/cuda" | sort -u) == compute_75 ]]
fi
