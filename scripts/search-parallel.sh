#!/usr/bin/env bash
# Runs a search as N shards with GNU parallel, then merges them. Run it again to resume.
#
#   scripts/search-parallel.sh N DIR [search options]
#
# PARALLEL passes options to parallel, and FEATHERSTEP names the binary.
set -euo pipefail
if (($# < 2)); then
    echo "usage: $0 N DIR [search options]" >&2
    exit 2
fi
shards=$1 out=$2
shift 2
featherstep=${FEATHERSTEP:-featherstep}

# The command is quoted here and sent as an input line, so parallel expands nothing in it.
for ((shard = 1; shard <= shards; shard++)); do
    printf '%q ' "$featherstep" search "$@" --jobs 1 --shard "$shard/$shards" --out "$out"
    printf '\n'
done | PARALLEL_SHELL=bash parallel >/dev/null || true # The report gives the exit code.
exec "$featherstep" report -- "$out"
