#!/bin/sh
# Adds Gaugebook, from the folder that this script is in, to this user's applications menu.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu=${XDG_DATA_HOME:-$HOME/.local/share}/applications
mkdir -p "$menu"
{
    grep -v -e '^Exec=' -e '^Icon=' "$here/gaugebook.desktop"
    printf 'Exec="%s/gaugebook-window"\nIcon=%s/gaugebook.png\n' "$here" "$here"
} >"$menu/gaugebook.desktop"
echo "Gaugebook is in the applications menu."
