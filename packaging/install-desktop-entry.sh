#!/bin/sh
# Adds the Smoketrace in this folder to the user's application menu. Run it again if the folder is moved.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu="${XDG_DATA_HOME:-$HOME/.local/share}/applications"
mkdir -p "$menu"
{
    grep -v -e '^Exec=' -e '^Icon=' "$here/smoketrace.desktop"
    printf 'Exec="%s/smoketrace-window" %%F\nIcon=%s/smoketrace.svg\n' "$here" "$here"
} > "$menu/smoketrace.desktop"
echo "Wrote $menu/smoketrace.desktop"
