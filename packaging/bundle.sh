#!/usr/bin/env bash
# Builds FOLDER/eigenscope/, which runs with no Python installed. Usage: bundle.sh [FOLDER]
set -euo pipefail
# shellcheck source=packaging/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

folder=${1:-$ROOT/dist}
ensure_qt_libraries "${QT_LIBRARIES[@]}" "${DISPLAY_LIBRARIES[@]}"
command -v objdump >/dev/null || install_packages binutils
ensure_environment tng ""
"$VENV/bin/python" -m pip install --quiet --disable-pip-version-check "pyinstaller>=6.10"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$VENV/bin/pyinstaller" --noconfirm --log-level WARN --workpath "$work" --distpath "$folder" "$ROOT/packaging/eigenscope.spec"
say "Built $folder/eigenscope/eigenscope"
