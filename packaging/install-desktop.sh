#!/usr/bin/env bash
# Adds Eigenscope to this user's application menu, and offers it for project, xvg, trr and xtc files.
# Usage: install-desktop.sh [PROGRAM]    PROGRAM is what the entry starts; by default, run.sh.
set -euo pipefail
# shellcheck source=packaging/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

program=$(command -v "${1:-$ROOT/packaging/run.sh}") || fail "There is no program ${1:-run.sh}."
[[ $program == /* ]] || program=$PWD/$program
data=${XDG_DATA_HOME:-$HOME/.local/share}
install -Dm644 "$ROOT/resources/eigenscope_resources/icons/eigenscope.svg" "$data/icons/hicolor/scalable/apps/eigenscope.svg"
install -Dm644 "$ROOT/packaging/eigenscope-mime.xml" "$data/mime/packages/eigenscope.xml"
mkdir -p "$data/applications"
# A desktop entry takes two rounds of backslashes within quotes, and doubled percent signs.
quoted=$(sed -e 's/["`$\\]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g' <<<"$program")
{
    grep -v '^Exec=' "$ROOT/packaging/eigenscope.desktop"
    printf 'Exec="%s" %%F\n' "$quoted"
} >"$data/applications/eigenscope.desktop"
! command -v update-mime-database >/dev/null || update-mime-database "$data/mime"
! command -v update-desktop-database >/dev/null || update-desktop-database "$data/applications"
say "Added $data/applications/eigenscope.desktop"
