#!/usr/bin/env bash
# guides.sh SOURCE BUILD: runs the shell blocks of the README and of every guide, and then the example in each
# command's help. None may warn. python/tests/test_guides.py runs the Python blocks.
set -euo pipefail
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
"$1/tests/run_blocks.sh" "$1" "$2"
if grep . -- *.warned; then
    exit 1
fi

grep -q '^no effect door$' table.out
grep -q '^found .* a season of 1y' forecast.out
grep -q '^forecasts of 6 steps' forecast.out
grep -q forecast sales.svg
# The series is at 199 in that month, but for its noise.
awk -F, '$1 == "2026-04-01" { found = ($2 - 199) ^ 2 < 9 && $3 < 5 } END { exit !found }' forecast.csv
grep -q '^method .* neighbours' large.out
grep -qE '^f\(2.5\) = 0.(5[89]|6[012])' c.out

PATH=$2:$PATH
[[ $(acgp fit --help | sed -n '/^Common:$/,/^$/p' | grep -cE '^  --(output|target|kernel) ') == 3 ]]
[[ $(acgp fit --help | grep -c '^[A-Z].*:$') -gt 5 && $(acgp predict --help) != *"search for parameters"* ]]
cp examples/sales.csv .
for command in $(acgp --help | awk '/^  [a-z]/ { print $1 }'); do
    example=$(acgp "$command" --help | sed -n 's/^example: //p')
    [[ $example == "acgp $command "* ]]
    bash -c "$example" >/dev/null
done
