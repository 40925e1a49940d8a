#!/usr/bin/env bash
# Builds the Fortran example, and compares cloning and ams on it with one long unperturbed run.
# TAILSPLIT is the program to check; by default it is this repository's Debug build.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
if [[ -n ${TAILSPLIT:-} ]]; then tailsplit=("$TAILSPLIT"); else tailsplit=(dotnet "$root/src/Tailsplit.Cli/bin/Debug/net10.0/Tailsplit.Cli.dll"); fi
work=$(mktemp -d "${TMPDIR:-/tmp}/lorenz 96.XXXXXX")
trap 'rm -rf "$work"' EXIT
cp -r "$root"/examples/lorenz96/{*.toml,*.f90,spinup} "$work"
cd "$work"
gfortran -O2 -Wall -Werror -o lorenz96 lorenz96.f90

cp -r spinup direct
(cd direct && ../lorenz96 100000 1 0)
sed 's/"{branched}"/"0"/' burst.toml > unperturbed.toml
"${tailsplit[@]}" check burst.toml --json > check.json
"${tailsplit[@]}" check unperturbed.toml --json > unperturbed.json
"${tailsplit[@]}" run heat-wave.toml --set level=9.8 --particles 50 --replicates 16 --seed 1 --out heat-wave > /dev/null
"${tailsplit[@]}" run burst.toml --set level=12.2 --particles 40 --replicates 12 --seed 1 --out burst > /dev/null

python3 - <<'PYTHON'
import glob, json, math, sys

energy = [float(line.replace("D", "E")) for line in open("direct/outputs.txt")]
verdicts = []


def check(holds, what):
    verdicts.append(holds)
    print("ok  " if holds else "FAIL", what)


def compare(name, horizon, summary, period):
    rows = round(horizon / 0.05)
    windows = [summary(energy[first:first + rows]) for first in range(0, len(energy) - rows + 1, rows)]
    result = json.load(open(f"{name}/result.json"))
    threshold = result["question"]["threshold"]
    lower = [point for point in result["curve"] if point["threshold"] < threshold and point["interval"]]
    for point in [lower[len(lower) // 2], next(point for point in result["curve"] if point["threshold"] == threshold)]:
        count = sum(window >= point["threshold"] for window in windows)
        counted = count / len(windows)
        low, high = point["interval"]
        own = result["relative_error"] if point["threshold"] == threshold else (high - low) / 4.4 / point["probability"]
        error = math.hypot(own, count ** -0.5)
        check(
            error < 0.25 and abs(math.log(point["probability"] / counted)) <= 4 * error and abs(math.log(point["return_period"] / period(counted))) <= 5 * error,
            f"{result['method']} at {point['threshold']}: {point['probability']:.4f} and a return period of {point['return_period']:.0f}; "
            f"counted {counted:.4f} and {period(counted):.0f}; error {error:.0%}")
    check(len(glob.glob(f"{name}/paths/*/*/last/restart.txt")) > 0 and not glob.glob(f"{name}/states/*/"), f"{name} keeps its paths' restart files, and no other state")


check(json.load(open("check.json"))["warnings"] == [], "check finds nothing wrong")
check([each["code"] for each in json.load(open("unperturbed.json"))["warnings"]] == ["seed-ignored"], "check warns of a model that never perturbs its state")
compare("heat-wave", 16, lambda window: sum(window) / len(window), lambda chance: 16 / chance)
compare("burst", 8, max, lambda chance: -8 / math.log1p(-chance))
print(f"{sum(verdicts)} passed, {len(verdicts) - sum(verdicts)} failed")
sys.exit(not all(verdicts))
PYTHON
