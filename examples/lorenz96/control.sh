#!/bin/sh
# A direct run with no perturbation, in 200 legs of 50 seasons. Each leg's last state becomes a start.
set -eu
mkdir control
cd control
cp ../spinup/restart.txt .
for leg in $(seq -w 200); do
  ../lorenz96 4500
  mkdir "leg-$leg"
  cp restart.txt "leg-$leg"
  cat outputs.txt >> all-outputs.txt
  cat history.csv >> all-history.csv
done
