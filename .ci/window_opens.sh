#!/usr/bin/env bash
# Opens a file in the real window, on $DISPLAY, and waits for its title. Usage: window_opens.sh PROGRAM FILE
set -euo pipefail
home=$(mktemp -d)
EIGENSCOPE_HOME=$home QT_QPA_PLATFORM=xcb "$1" "$2" &
program=$!
trap 'kill "$program" 2>/dev/null || true; wait; rm -rf "$home"' EXIT

for _ in $(seq 120); do
    sleep 1
    kill -0 "$program" 2>/dev/null || { echo "The program ended by itself." >&2; exit 1; }
    title=$(xdotool search --onlyvisible --name "$(basename "$2")" getwindowname 2>/dev/null) || continue
    [[ $title == *Eigenscope* ]] && echo "The window opened: $title" && exit 0
done
echo "No window with Eigenscope and the file's name in its title appeared within two minutes." >&2
exit 1
