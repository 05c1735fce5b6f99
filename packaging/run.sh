#!/usr/bin/env bash
# Sets up what is missing, then runs: eigenscope [ARGUMENTS]
set -euo pipefail
here=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
# shellcheck source=packaging/setup.sh
source "$here/setup.sh"

opens_window() {
    case " $* " in
        *" -w "*) return 0 ;;
        *" analyze "* | *" anaeig "* | *" covar "* | *" -h "* | *" --help "* | *" --version "*) return 1 ;;
    esac
}

if opens_window "$@"; then
    ensure_qt_libraries "${QT_LIBRARIES[@]}" "${DISPLAY_LIBRARIES[@]}"
fi
ensure_environment tng "" # the tng reader has no wheel for some systems, and all else works without it
exec "$VENV/bin/eigenscope" "$@"
