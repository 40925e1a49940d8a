#!/bin/sh
# Starts the campaign, or resumes it if the container has run before.
# usage: coordinator PROBLEM CAMPAIGN [options for the first run]
set -eu
problem=$1
campaign=$2
shift 2

if [ -e "$campaign/campaign.json" ]; then
  exec tailsplit resume "$campaign" --cluster /cluster --threads 0
fi
exec tailsplit run "$problem" --out "$campaign" --cluster /cluster --threads 0 "$@"
