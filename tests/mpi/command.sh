#!/usr/bin/env bash
# The acgp command in $1 under the launcher in $2: one report, one file, and no hang when a single rank fails.
set -euo pipefail
acgp=$1 launch=$2 data=$(dirname "$0")/../data
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

model=(--kernel se --lengthscale "0.9,2.5,1.6" --variance 1.3 --noise 0.05 --backend mpi)
[[ $("$launch" -n 4 "$acgp" lml "$data/small-train.csv" "${model[@]}" --rtol 0 --quiet | cut -c1-11) == 3.287866034 ]]
"$launch" -n 3 "$acgp" fit "$data/small-train.csv" "${model[@]}" --no-optimize -o "$work/model" --quiet
"$launch" -n 2 "$acgp" predict "$work/model" "$data/small-test.csv" --backend mpi -o "$work/out"
[[ $(sed -n 2p "$work/out" | cut -c1-12) == -0.495996441 && $(wc -l <"$work/out") == 11 ]]

if "$launch" -n 1 "$acgp" lml "$data/small-train.csv" --backend mpi : -n 1 "$acgp" lml "$work/absent" --backend mpi 2>"$work/errors"; then
    exit 1
fi
[[ $(grep -c '^error: rank 1: .*cannot open' "$work/errors") == 1 ]]
