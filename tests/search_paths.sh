#!/usr/bin/env bash
# Fails if a binary under the given folders would have the loader search the working directory, or if the CUDA plug-in
# does not find its toolkit unaided.
set -euo pipefail
checked=0
while IFS= read -r -d '' file; do
    dynamic=$(readelf -d "$file" 2>/dev/null) || continue
    checked=$((checked + 1))
    path=$(sed -n 's/.*(R\(UN\)\?PATH).*\[\(.*\)\]$/\2:/p' <<<"$dynamic")
    if [[ -n $path ]] && tr ':' '\n' <<<"${path%:}" | grep -qv -e '^/' -e '^[$]ORIGIN\(/\|$\)'; then
        echo "$file searches an empty or relative folder: ${path%:}"
        exit 1
    fi
    if [[ $file == */acgp-plugins/libacgp-cuda.so ]]; then
        loader=$(readelf -p .interp /bin/sh | grep -o '/.*')
        LD_LIBRARY_PATH='' "$loader" --inhibit-cache --list "$file" | grep 'libcublas.* => /'
    fi
done < <(find "$@" \( -name site-packages -o -name CMakeFiles \) -prune -o -type f \( -perm -u+x -o -name '*.so*' \) -print0)
((checked > 0))
