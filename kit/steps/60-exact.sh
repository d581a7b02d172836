#!/usr/bin/env bash
# title: The exact value beside cuSOLVER's potrf, and a posterior's solves
# share: 35
# shellcheck source=kit/common.sh
source "$KIT/common.sh"

# The bare potrf needs the whole matrix, and it takes minutes where double is slow.
rows=$(sized 32768 384) status=0
holds "$(value memory info.json) > 11e9" || rows=$((rows / 2))
for precision in single double; do
    [[ $precision == single ]] || holds "$(value single_speedup info.json) < 8" || rows=$(sized 16384 192)
    acgp-bench speed --backend cuda --precision $precision --rows "$rows" --quiet | sed -n '/^$/,$p' | indent || status=1
done
acgp-bench posterior --backend cuda --rows "$(sized 4096 64)" --repeats "$(sized 100 2)" --quiet | sed -n '/^$/,$p' | indent || status=1
exit $status
