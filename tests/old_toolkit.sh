#!/usr/bin/env bash
# Fails unless configuring with a CUDA toolkit that is too old is refused, with the remedy.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
printf '#!/bin/sh\necho "Cuda compilation tools, release 11.2, V11.2.152"\n' >"$work/nvcc"
chmod +x "$work/nvcc"
cmake -S "$1" -B "$work/build" -DCMAKE_CUDA_COMPILER="$work/nvcc" >"$work/log" 2>&1 && exit 1
tr -s ' \n' ' ' <"$work/log" | grep 'is CUDA 11.2, and the CUDA back end needs 11.7 or later'
