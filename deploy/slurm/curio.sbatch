#!/bin/bash
# A job array of workers. Each task takes its cores from its allocation and keeps its checkpoints
# in a folder of its own, so it goes on from where it stopped whenever it is requeued.
#
#   sbatch --array=1-125 --cpus-per-task=8 curio.sbatch URL [OPTION OF curio work...]
#   sbatch --array=1-125 --cpus-per-task=8 curio.sbatch FOLDER   # works the bundles FOLDER/1 to 125
#
# $CURIO is the program (curio). $CURIO_STATE holds the tasks' folders (./curio-state), and every
# node must see it.
#
#SBATCH --job-name=curio
#SBATCH --array=1-4
#SBATCH --ntasks=1
#SBATCH --time=4:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=curio-%A_%a.log
set -euo pipefail

source=${1:?give the URL of a coordinator, or a folder of bundles}
shift
task=${SLURM_ARRAY_TASK_ID:?submit this script with sbatch}
curio=${CURIO:-curio}
state=${CURIO_STATE:-curio-state}

# The worker stops this many seconds before the allocation ends: time for a slow shared disk.
margin=${CURIO_MARGIN:-30}

# Prints nothing if there is no limit. Slurm writes the time left as [[DAYS-]HOURS:]MINUTES:SECONDS.
seconds_left() {
    squeue --noheader --jobs "${SLURM_ARRAY_JOB_ID}_$task" --format %L |
        awk -F '[-:]' '/^[0-9]/ {
            split("1 60 3600 86400", unit, " ")
            for (i = 1; i <= NF; i++) total += $(NF + 1 - i) * unit[i]
            print total
            exit
        }'
}

# With one key the tasks are one volunteer: they share the credit and never check each other. The
# first task to get here works until it has joined, and leaves its key for the others.
share_key() {
    flock 9
    until [[ -s $state/key ]]; do
        "$curio" "${command[@]}" "$@" --time-limit 1s
        "$curio" status --key --dir "$state/$task" | sed 's/.* //' >"$state/key"
    done
}

command=(--threads "${SLURM_CPUS_PER_TASK:-$SLURM_CPUS_ON_NODE}" --priority normal)
if [[ $source == *://* ]]; then
    command=(work --server "$source" --dir "$state/$task" --until-idle "${command[@]}")
    umask 077
    mkdir -p "$state"
    share_key "$@" 9>"$state/key.lock"
    command+=(--key-file "$state/key")
else
    command=(bundle work "$source/$task" "${command[@]}")
fi

left=$(seconds_left) || left=
limit=
if [[ $left ]]; then
    limit=$((left > margin ? left - margin : 1))
    command+=(--time-limit "$limit")
fi

# Slurm pre-empts with SIGTERM, and kills what is left as soon as this script ends. So the script
# outlives the signal, until the worker has written its checkpoints.
preempted=
SECONDS=0
"$curio" "${command[@]}" "$@" &
worker=$!
trap 'preempted=yes; kill -TERM "$worker" 2>/dev/null || true' TERM
status=0
wait "$worker" || status=$?
if [[ $preempted ]]; then
    while kill -0 "$worker" 2>/dev/null; do wait "$worker" || true; done
    exit 0
fi

# Out of time with work still to do: queue up for another allocation.
if ((status == 0)) && [[ $limit && " $* " != *" --hand-back "* ]] && ((SECONDS >= limit)); then
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_$task"
fi
exit "$status"
