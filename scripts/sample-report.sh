#!/usr/bin/env bash
# Reproduces reports/sample, or writes the same files to the folder given.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
out=${1:-$root/reports/sample}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cargo build --release --quiet --bins --examples --manifest-path "$root/Cargo.toml"
release=${CARGO_TARGET_DIR:-$root/target}/release

mkdir -p "$work/inlined" "$out"
for program in "$root"/corpus/programs/*/*.fg*; do
    name=$(basename "${program%.*}")
    "$release/examples/inline_coercions" <"$program" >"$work/inlined/$name.tl"
done
"$release/featherstep" batch --memory 1024 --out "$work/paper"
"$release/featherstep" batch --memory 1024 --out "$work/both" --with paper --with "$work/inlined"
# The plot names each program by its path, which must not depend on where the checkout is.
cp -r "$root/corpus/families" "$work"
featherstep=$(realpath "$release/featherstep")
(cd "$work" && "$featherstep" batch --memory 1024 --out layouts families \
    --with paper --with itab --with uncurried --with closures --with tags --with unboxed)
cp "$work/layouts/plots/comparison-words.svg" "$out/layouts.svg"
cp "$work"/paper/{summary,statistics,growth}.csv "$work/both/plots/comparison.svg" "$out"
cp "$work"/paper/plots/{steps,ratio,cost,staircase,indices,growth-coercions-words}.svg "$out"
