#!/usr/bin/env bash
# Sets up what is missing, then runs the tests, with no display. Arguments go to pytest.
set -euo pipefail
# shellcheck source=packaging/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

ensure_qt_libraries "${QT_LIBRARIES[@]}" "${DISPLAY_LIBRARIES[@]}"
ensure_environment tng,test
cd "$ROOT"
export PATH=$VENV/bin:$PATH QT_QPA_PLATFORM=offscreen OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
exec python -m pytest -n 2 "$@"
