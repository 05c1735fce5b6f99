#!/usr/bin/env bash
# Runs an installed Eigenscope on its own examples. Usage: main_job.sh PROGRAM EXAMPLES (absolute paths)
set -euo pipefail
program=$1 examples=$2 peptide=$2/peptide
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export EIGENSCOPE_HOME=$scratch

"$program" analyze -quiet -f "$examples/water/energy.xvg" -b 100 -ac -ee -figure pdf
echo Backbone Backbone |
    "$program" anaeig -quiet -v "$peptide/eigenvec.trr" -f "$peptide/run1.xtc" -s "$peptide/topol.tpr" -last 4 -proj -figure png
for output in autocorr.{xvg,pdf} errest.{xvg,pdf} proj.{xvg,png}; do
    [ -s "$output" ] || { echo "$output was not written." >&2; exit 1; }
done

numbers() { awk '$1 ~ /^[0-9]/ { print $2 }' "$1"; }
paste <(numbers proj.xvg) <(numbers "$peptide/proj.xvg") | awk '
    NF != 2 || ($1 - $2) ^ 2 > 1e-8 { wrong++ }
    END { print NR " projections, of which " wrong + 0 " differ from those of gmx anaeig."; exit wrong || !NR }'
