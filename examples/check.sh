#!/bin/sh
# Builds and runs the C render loop against whichever vispy-rt is on PATH.
set -eu

flags=$(vispy-rt config --cflags --libs)
eval "set -- $flags"  # a path with spaces comes quoted
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

${CC:-cc} -std=c99 -Wall -Wextra -Wpedantic -Werror "$(dirname "$0")/render_loop.c" "$@" -lm \
    -o "$scratch/render_loop"
env -u LD_LIBRARY_PATH "$scratch/render_loop" > "$scratch/frames"

if ! grep -q 'reuse frame' "$scratch/frames"; then
    echo "the render loop reused no frame" >&2
    exit 1
fi
tail -n 1 "$scratch/frames"
