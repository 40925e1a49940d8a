#!/usr/bin/env bash
# Runs a campaign over all the job's nodes. Near the time limit it saves, requeues itself, and resumes.
#
#   sbatch cluster-config/slurm.sbatch problem.toml campaign-folder [options for the first run]
#
# Both must be on a file system that every node sees. TAILSPLIT is the program (default: tailsplit), PORT the
# coordinator's port (default: 7400), and HOST_SUFFIX is added to its node's name, such as -ib for another network.
#
#SBATCH --job-name=tailsplit
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --time=12:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
# Five minutes before the limit, signal this script alone: the workers must live until their shards are saved.
#SBATCH --signal=B:USR1@300
set -uo pipefail

problem=${1:?give the problem file}
campaign=${2:?give a folder for the campaign}
shift 2
tailsplit=${TAILSPLIT:-tailsplit}

# The coordinator's node changes with each allocation, so each gets a cluster folder of its own.
cluster=$(mktemp -d "$PWD/.tailsplit-cluster-XXXXXX") || exit
trap 'rm -r "$cluster"' EXIT
"$tailsplit" cluster init "$cluster" --coordinator "${SLURMD_NODENAME:?submit this script with sbatch}${HOST_SUFFIX:-}:${PORT:-7400}" || exit

# A worker that dies must not take the others with it.
srun --kill-on-bad-exit=0 --wait=0 --cpus-per-task="$SLURM_CPUS_ON_NODE" "$tailsplit" worker --cluster "$cluster" &
workers=$!

if [[ -e $campaign/campaign.json ]]; then
  "$tailsplit" resume "$campaign" --cluster "$cluster" --threads 0 &
else
  "$tailsplit" run "$problem" --out "$campaign" --cluster "$cluster" --threads 0 "$@" &
fi
coordinator=$!

# Only the time limit requeues the job: scancel sends TERM, and then it stays cancelled.
out_of_time=false
trap 'out_of_time=true; kill -TERM "$coordinator"' USR1
trap 'kill -TERM "$coordinator"' TERM

# A signal interrupts wait, so wait again until the coordinator has ended.
while kill -0 "$coordinator" 2>/dev/null; do wait "$coordinator"; done
wait "$coordinator"
status=$?

kill -TERM "$workers" 2>/dev/null
wait "$workers"

if [[ $status -eq 75 && $out_of_time == true ]]; then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
