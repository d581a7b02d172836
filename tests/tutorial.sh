#!/usr/bin/env bash
# tutorial.sh SOURCE BUILD: runs the commands of the tutorial, and then the example in each command's help.
set -euo pipefail
export PATH=$2:$PATH
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

awk '/^```/ { inside = /^```sh/; next } inside' "$1/docs/guides/forecast.md" >commands
bash -e -o pipefail commands >printed 2>warned
[[ ! -s warned ]] || { cat warned && exit 1; }
grep -q '^verdict .* cover 9[0-9]%' printed
grep -q forecast sales.svg
# The tutorial's series is at 199 in that month, but for its noise.
awk -F, '$1 == "2026-04" { found = ($2 - 199) ^ 2 < 9 && $3 < 5 } END { exit !found }' forecast.csv

for command in $(acgp --help | awk '/^  [a-z]/ { print $1 }'); do
    example=$(acgp "$command" --help | sed -n 's/^example: //p')
    [[ $example == "acgp $command "* ]]
    bash -c "$example" >/dev/null
done
