#!/bin/sh
# One call of the MPI model, on the cores that Tailsplit has given it. LAUNCHER=srun takes Slurm's launcher in place of Open MPI's.
set -eu
export OMP_NUM_THREADS=1 # The cores go to ranks, not to threads.
set -- "$TAILSPLIT_PROBLEM_DIR/ring" "$TAILSPLIT_SEED" "$TAILSPLIT_DT"

if [ "${LAUNCHER:-mpirun}" = srun ]; then
  exec srun --mpi=pmix --nodelist="$TAILSPLIT_NODES" --ntasks="$TAILSPLIT_CORES" "$@"
fi

# Calls that share a node would all bind to its first cores.
exec mpirun --host "$TAILSPLIT_HOSTS" -n "$TAILSPLIT_CORES" --bind-to none "$@"
