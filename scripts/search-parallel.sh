#!/usr/bin/env bash
# Runs a search or a comparison as N shards with GNU parallel, then merges them. Run it again to resume:
# finished shards are kept, so give a changed translator a new DIR.
#
#   scripts/search-parallel.sh N DIR [search|compare] [options]
#
# PARALLEL passes options to parallel, and FEATHERSTEP names the binary.
set -euo pipefail
if (($# < 2)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 N DIR [search|compare] [options]" >&2
    exit 2
fi
shards=$1 out=$2
shift 2
[[ ${1:-} =~ ^(search|compare)$ ]] || set -- search "$@"
featherstep=${FEATHERSTEP:-featherstep}

# The command is quoted here and sent as an input line, so parallel expands nothing in it.
# A shard exits with 1 when it finds something, and with 3 when an answer is missing. The report shows
# both. Any other failure ends the run.
for ((shard = 1; shard <= shards; shard++)); do
    printf '%q ' "$featherstep" "$1" --resume --jobs 1 --shard "$shard/$shards" --out "$out" "${@:2}"
    printf '%s\n' '|| (($? == 1 || $? == 3))'
done | PARALLEL_SHELL=bash parallel --halt soon,fail=1 >/dev/null || exit 2
exec "$featherstep" report -- "$out"
