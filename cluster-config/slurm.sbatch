#!/usr/bin/env bash
# Runs a Tailsplit campaign over all the job's nodes. Near the time limit it saves, requeues itself, and resumes.
#
#   sbatch slurm.sbatch problem.toml campaign-folder [flags of `tailsplit run`]
#   sbatch slurm.sbatch campaign-folder [flags of `tailsplit resume`]
#
# The folders must be on a file system that every node sees. These variables change the defaults:
#
#   TAILSPLIT     the program (tailsplit)
#   PORT          the coordinator's port (7400)
#   HOST_SUFFIX   added to the name of the coordinator's node, such as -ib for another network
#   MAX_WAIT      how long the job may be without workers (5m)
#   SAVE_SECONDS  how long before the limit it saves (300, or a quarter of the job if that is less)
#
#SBATCH --job-name=tailsplit
#SBATCH --nodes=4
#SBATCH --exclusive
#SBATCH --time=12:00:00
#SBATCH --requeue
#SBATCH --no-kill
#SBATCH --open-mode=append
set -uo pipefail

tailsplit=${TAILSPLIT:-tailsplit}
job=${SLURM_JOB_ID:?submit this script with sbatch}
say() { echo "slurm.sbatch: $*" >&2; }

if [[ -d ${1:-} ]]; then
  campaign=$1
  command=(resume "$@")
elif [[ $# -ge 2 && $2 != -* ]]; then
  campaign=$2
  command=(run "$1" --out "$2" --resume "${@:3}")
else
  say "give a problem file and a folder for its campaign, or the folder of a campaign that exists."
  exit 2
fi
if [[ ! ${SAVE_SECONDS:-1} =~ ^[1-9][0-9]*$ ]]; then
  say "SAVE_SECONDS must be a whole number of seconds, not '$SAVE_SECONDS'."
  exit 2
fi

# The coordinator's node changes with each allocation, so each has a cluster folder, and a key, of its own.
cluster=$campaign/.cluster-$job

# A job that was killed outright, or lost its first node, could not remove its own.
remove_old_clusters() {
  local folder
  for folder in "$campaign"/.cluster-*; do
    if [[ $folder == "$cluster" || -z $(squeue --noheader --states=running,suspended --jobs="${folder##*-}" 2>/dev/null) ]]; then
      rm -rf -- "$folder"
    fi
  done
}

# Sleeps, but fails as soon as the job is ending.
pause() {
  local second
  for ((second = 0; second < $1; second++)); do
    [[ -e $cluster/wanted ]] || return
    sleep 1 &
    wait $!
  done
  [[ -e $cluster/wanted ]]
}

# One step for each node, so that none depends on another. It holds no cores, which leaves them to a model's own srun.
keep_worker() {
  local node=$1 rest=1 began code mpi=(-u SLURM_MPI_TYPE)
  [[ -z ${SLURM_MPI_TYPE:-} ]] || mpi=("SLURM_MPI_TYPE=$SLURM_MPI_TYPE")
  trap : TERM
  while true; do
    began=$SECONDS
    # shellcheck disable=SC2016 # The node's own shell counts its cores.
    srun --nodes=1 --ntasks=1 --nodelist="$node" --overlap --whole --mpi=none --input=none env "${mpi[@]}" \
      sh -c 'exec "$0" worker --cluster "$1" --threads "$SLURM_CPUS_ON_NODE"' "$tailsplit" "$cluster"
    code=$?

    # A worker that cannot start is tried less and less often, down to once in five minutes.
    rest=$((SECONDS - began >= 10 ? 1 : rest < 150 ? 2 * rest : 300))
    pause "$rest" || return
    if nodes=$(squeue --noheader --jobs="$job" --format=%N) && ! scontrol show hostnames "$nodes" | grep -xF "$node" >/dev/null; then
      say "$node has failed, and the job goes on without it."
      return
    fi
    say "the worker on $node ended with code $code, so another is started."
  done
}

# Slurm gives [days-][hours:]minutes:seconds, or a word if there is no limit.
seconds_left() {
  [[ $(squeue --noheader --jobs="$job" --format=%L) =~ ^(([0-9]+)-)?(([0-9]+):)?([0-9]+):([0-9]+)$ ]] || return
  local part=("${BASH_REMATCH[@]}")
  echo $((((10#0${part[2]} * 24 + 10#0${part[4]}) * 60 + 10#${part[5]}) * 60 + 10#${part[6]}))
}

# sbatch --signal takes a fixed lead, and fires at once in a job that is no longer than that. This also follows a changed limit.
watch_limit() {
  local left margin=${SAVE_SECONDS:-}
  while true; do
    if left=$(seconds_left); then
      margin=${margin:-$((left / 4 < 300 ? left / 4 : 300))}
      ((left > margin)) || break
      pause $((left - margin > 120 ? (left - margin) / 2 : left - margin)) || return
    else
      pause 60 || return
    fi
  done
  kill -USR1 $$
}

# Only the time limit requeues the job. scancel and preemption send TERM, and KILL soon after, so the key goes first.
out_of_time=false cancelled=false coordinator=
trap 'out_of_time=true; kill -TERM $coordinator 2>/dev/null' USR1
trap 'cancelled=true; rm -rf -- "$cluster"; kill -TERM $coordinator 2>/dev/null' TERM
trap 'rm -rf -- "$cluster"; rmdir -- "$campaign" 2>/dev/null' EXIT

remove_old_clusters
mkdir -p -- "$campaign" || exit
"$tailsplit" cluster init "$cluster" --coordinator "$SLURMD_NODENAME${HOST_SUFFIX:-}:${PORT:-7400}" >/dev/null || exit
touch -- "$cluster/wanted" || exit

"$tailsplit" "${command[@]}" --cluster "$cluster" --threads 0 --max-wait "${MAX_WAIT:-5m}" &
coordinator=$!
[[ $out_of_time == false && $cancelled == false ]] || kill -TERM "$coordinator"
keepers=()
for node in $(scontrol show hostnames "$SLURM_JOB_NODELIST"); do
  keep_worker "$node" &
  keepers+=($!)
done
watch_limit &

# A signal interrupts wait, so wait again until the coordinator has ended.
while kill -0 "$coordinator" 2>/dev/null; do wait "$coordinator"; done
wait "$coordinator"
status=$?
coordinator=

# HUP asks the workers to end, without the errors that Slurm prints for TERM. One may be just starting, so it is repeated.
rm -f -- "$cluster/wanted"
for _ in {1..10}; do
  kill -0 "${keepers[@]}" 2>/dev/null || break
  timeout 1 scancel --signal=HUP "$job" 2>/dev/null # It would keep trying on a job that Slurm is ending.
  sleep 1 &
  wait $!
done
rm -rf -- "$cluster"

if [[ $out_of_time == true && $cancelled == false && ($status -eq 75 || $status -eq 143) ]]; then
  if [[ $status -ne 75 ]] || ! "$tailsplit" status "$campaign" --json | grep '"made_progress": true' >/dev/null; then
    say "this job finished nothing that could be saved, so it is not requeued. Give it more time than one call or stage takes."
    exit 1
  fi
  scontrol requeue "$job" || say "the campaign is saved, but Slurm would not requeue the job. Submit it again."
fi
exit "$status"
