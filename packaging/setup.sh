# shellcheck shell=bash disable=SC2034,SC2015
# The set-up that run.sh, test.sh, bundle.sh and .ci/run share. Source it; it only defines functions.
# They leave standard input, standard output and the working directory to the caller.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." >/dev/null && pwd -P)
VENV=$ROOT/.venv

# What Qt needs from the system, as library:package. The first group is enough without a display.
QT_LIBRARIES=(
    libEGL.so.1:libegl1 libGL.so.1:libgl1 libglib-2.0.so.0:libglib2.0-0 libdbus-1.so.3:libdbus-1-3
    libfontconfig.so.1:libfontconfig1 libfreetype.so.6:libfreetype6 libX11.so.6:libx11-6
    libxkbcommon.so.0:libxkbcommon0 libzstd.so.1:libzstd1
)
DISPLAY_LIBRARIES=(
    libxcb-cursor.so.0:libxcb-cursor0 libxcb-icccm.so.4:libxcb-icccm4 libxcb-image.so.0:libxcb-image0
    libxcb-keysyms.so.1:libxcb-keysyms1 libxcb-randr.so.0:libxcb-randr0 libxcb-render.so.0:libxcb-render0
    libxcb-render-util.so.0:libxcb-render-util0 libxcb-shape.so.0:libxcb-shape0 libxcb-shm.so.0:libxcb-shm0
    libxcb-sync.so.1:libxcb-sync1 libxcb-util.so.1:libxcb-util1 libxcb-xfixes.so.0:libxcb-xfixes0
    libxcb-xkb.so.1:libxcb-xkb1 libX11-xcb.so.1:libx11-xcb1 libxkbcommon-x11.so.0:libxkbcommon-x11-0
    libwayland-cursor.so.0:libwayland-cursor0
)

say() { echo "eigenscope: $*" >&2; }
fail() { say "$@"; exit 1; }

# Installs Debian packages as root. Otherwise, or if that fails, prints the command and returns 1.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        say "Install your system's equivalents of these Debian packages: $*"
        return 1
    fi
    if [ "$(id -u)" = 0 ]; then
        say "Installing $*"
        apt-get update -qq </dev/null >&2 || true # one broken source does not spoil the others
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" </dev/null >&2 && return
    fi
    say "Some system packages are missing. Install them with:"
    echo "    sudo apt-get update && sudo apt-get install $*" >&2
    return 1
}

# Prints the packages, among the library:package arguments, that are missing; and a font if there is none.
missing_qt_packages() {
    local known entry
    known=$(PATH=$PATH:/sbin:/usr/sbin ldconfig -p 2>/dev/null) || return 0 # not glibc: nothing to go by
    for entry in "$@"; do
        [[ $known == *"${entry%%:*} "* ]] || echo "${entry##*:}"
    done
    [ -n "$(find /usr/share/fonts -name '*.[ot]t[fc]' -print -quit 2>/dev/null)" ] || echo fonts-dejavu-core
}

# Never fails: the libraries may be somewhere that ldconfig does not know, and the program checks for itself.
ensure_qt_libraries() {
    local missing
    missing=$(missing_qt_packages "$@")
    # shellcheck disable=SC2086
    [ -z "$missing" ] || install_packages $missing || true
}

find_python() {
    local candidate
    for candidate in ${PYTHON:+"$PYTHON"} python3 python3.13 python3.12 python3.11 python3.14; do
        "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' </dev/null 2>/dev/null &&
            echo "$candidate" && return
    done
    return 1
}

make_environment() {
    local python package
    command -v "${PYTHON:-python3}" >/dev/null || find_python >/dev/null || install_packages python3 python3-venv || true
    python=$(find_python) ||
        fail "Python 3.11 or newer is needed; this machine has $(python3 --version 2>/dev/null || echo none)." \
            "Install a newer one, and name it in the variable PYTHON if it is not on the PATH."
    if ! "$python" -c 'import ensurepip, venv' </dev/null 2>/dev/null; then
        package=$("$python" -c 'import sys; print("python%d.%d-venv" % sys.version_info[:2])' </dev/null)
        install_packages "$package" || fail "$python cannot make a virtual environment without $package (python3-venv)."
    fi
    "$python" -m venv --clear "$VENV" </dev/null >&2 || fail "Cannot make the virtual environment $VENV."
    echo "$ROOT" >"$VENV/made-for"
}

# Installs the project with these extras ("test,lint"), unless that was done since pyproject.toml last changed.
# With a second argument, those extras are tried if the first cannot be installed.
ensure_environment() {
    local wanted extras extra stale=""
    # An environment holds absolute paths, so it does not survive a move of the checkout.
    [ -x "$VENV/bin/python" ] && [ "$(cat "$VENV/made-for" 2>/dev/null)" = "$ROOT" ] || make_environment
    wanted=$(cksum <"$ROOT/pyproject.toml")
    for extra in ${1//,/ }; do
        [ "$(cat "$VENV/installed-$extra" 2>/dev/null)" = "$wanted" ] || stale=yes
    done
    [ -n "$stale" ] || return 0
    say "Installing into $VENV. The first time, this takes a minute or two."
    for extras in "$@"; do
        if (cd "$ROOT" && "$VENV/bin/python" -m pip install --quiet --disable-pip-version-check \
            --editable ".${extras:+[$extras]}") </dev/null >&2; then
            # pip compiles nothing in an editable install, and Python may have been told not to.
            "$VENV/bin/python" -m compileall -q "$ROOT/core" "$ROOT/gui" </dev/null >&2 || true
            for extra in ${1//,/ }; do echo "$wanted" >"$VENV/installed-$extra"; done
            return
        fi
    done
    fail "The installation failed; pip's reason is above. It needs a connection to PyPI."
}
