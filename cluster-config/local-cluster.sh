#!/usr/bin/env bash
# Runs a coordinator and N one-thread workers on this machine, over loopback.
#
#   cluster-config/local-cluster.sh 3 run examples/climate.toml --seed 1
#   cluster-config/local-cluster.sh 2 resume tailsplit-runs/climate-1
#
# TAILSPLIT is the program (default: tailsplit) and PORT the coordinator's port (default: 7400).
set -euo pipefail

if [[ $# -lt 3 || ! $1 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 N run FILE [options] | $0 N resume DIR [options]" >&2
  exit 2
fi
count=$1
shift
tailsplit=${TAILSPLIT:-tailsplit}

cluster=$(mktemp -d)
workers=()
trap 'kill "${workers[@]}" 2>/dev/null || true; wait; rm -r "$cluster"' EXIT

"$tailsplit" cluster init "$cluster" --coordinator "127.0.0.1:${PORT:-7400}" >/dev/null
for ((worker = 0; worker < count; worker++)); do
  "$tailsplit" worker --cluster "$cluster" --threads 1 &
  workers+=($!)
done

"$tailsplit" "$@" --cluster "$cluster" --workers "$count" --threads 0
