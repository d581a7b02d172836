#!/usr/bin/env bash
# Installs the build in $2, and builds and runs the examples of the project in $1 against that installation.
set -euo pipefail
source=$1 build=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cmake --install "$build" --prefix "$work/first" >/dev/null
mv "$work/first" "$work/prefix"
library=$(find "$work/prefix" -name libacgp.so)
folder=$(dirname "$library")

"$source/tests/search_paths.sh" "$build" "$work/prefix"
readelf -d "$library" | grep -F 'soname: [libacgp.so.0]'
strays=$( (nm -D --defined-only "$folder"/libacgp{,-core}.so && nm -g --defined-only "$folder"/libacgp{,-core}.a) | awk 'NF == 3 && $3 !~ /^acgp_/')
[ -z "$strays" ] || { echo "symbols outside acgp_: $strays"; exit 1; }
# A change to the public functions shows in the list.
nm -D --defined-only "$library" | awk '{ print $3 }' | LC_ALL=C sort | diff "$source/tests/data/public-functions.txt" -
"$work/prefix/bin/acgp" info --backend cpu | grep OpenBLAS

# The core needs only OpenBLAS, zlib and the C libraries, and the package's files name no path.
if readelf -d "$folder/libacgp-core.so" | grep NEEDED | grep -vE '\[(lib(openblas|z|c|m|mvec|dl|pthread)\.so|ld-linux)' ||
    ldd -r "$folder/libacgp-core.so" | grep 'undefined symbol' ||
    grep -rE '[ ;":]/[a-z]' "$folder/cmake" "$folder/pkgconfig"; then
    exit 1
fi

cmake -S "$source/examples" -B "$work/examples" -DCMAKE_PREFIX_PATH="$work/prefix" >/dev/null
cmake --build "$work/examples"
solved='starts with 2.0265, and log det K is -1.8470' # by NumPy
"$work/examples/solve" | grep -F "$solved"
"$work/examples/solve_static" | grep -F "$solved"
"$work/examples/likelihood" | grep 'log p(y)'
"$work/examples/regression" | grep 'f(1) = 0.8'

export PKG_CONFIG_PATH=$folder/pkgconfig
read -ra shared <<<"$(pkg-config --cflags --libs acgp)"
cc "$source/examples/likelihood.c" "${shared[@]}" -lm -o "$work/shared"
LD_LIBRARY_PATH=$folder "$work/shared" | grep 'log p(y)'
read -ra static <<<"$(pkg-config --static --cflags --libs acgp | sed 's/-lacgp/-l:libacgp.a/')"
cc "$source/examples/likelihood.c" "${static[@]}" -o "$work/static"
"$work/static" | grep 'log p(y)'
read -ra core <<<"$(pkg-config --static --cflags --libs acgp-core | sed 's/-lacgp-core/-l:libacgp-core.a/')"
cc "$source/examples/solve.c" "${core[@]}" -o "$work/core"
"$work/core" | grep -F "$solved"
