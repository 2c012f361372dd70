#!/bin/sh
# Runs a sweep as a job array, one shard in each task. It takes the arguments of `lacuna sweep`:
#
#   job=$(sbatch --parsable sweep.sbatch design.lac -o results.jsonl)
#   sbatch --dependency=afterany:$job --wrap 'lacuna merge results.*-of-*.jsonl -o results.jsonl'
#
# If a task is killed or runs out of time, submit the whole array again: finished points are not run twice.
#SBATCH --job-name=lacuna-sweep
#SBATCH --array=1-4
#SBATCH --cpus-per-task=1
#SBATCH --time=1:00:00
#SBATCH --requeue

exec lacuna sweep "$@" --threads "${SLURM_CPUS_PER_TASK:-1}"
