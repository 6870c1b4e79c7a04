#!/usr/bin/env bash
# Runs one shard of a search or a comparison in each task of a Slurm array. DIR must be on a shared
# file system.
#
#   sbatch --array=1-N scripts/search.sbatch N DIR [search|compare] [options]
#   featherstep report DIR
#
# To resume shards that the report names, submit again with only those: --array=3,17.
# FEATHERSTEP names the binary.
#
#SBATCH --job-name=featherstep
#SBATCH --requeue
set -euo pipefail
if (($# < 2)) || [[ -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
    echo "usage: sbatch --array=1-N scripts/search.sbatch N DIR [search|compare] [options]" >&2
    exit 2
fi
shards=$1 out=$2
shift 2
[[ ${1:-} =~ ^(search|compare)$ ]] || set -- search "$@"
exec "${FEATHERSTEP:-featherstep}" "$1" \
    --jobs "${SLURM_CPUS_PER_TASK:-1}" --shard "$SLURM_ARRAY_TASK_ID/$shards" --out "$out" "${@:2}"
