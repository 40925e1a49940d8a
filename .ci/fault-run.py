#!/usr/bin/python3
"""Seeded random faults on campaigns under real Slurm. Each campaign must end with the digits of an undisturbed run.

    .ci/fault-run.py [FAULTS [SEED [KIND]]]     200 faults by default; KIND keeps to campaigns of a program, or large or small ones

The seed fixes the faults, their order and their lengths; what each one hits depends on the moment. It needs what check-slurm.py does.
"""
import collections
import contextlib
import itertools
import os
import random
import re
import signal
import sys
import threading
import time
from pathlib import Path

from lab import NODES, TAILSPLIT, Job, digits, on, output, processes, running_lab, slurm_lab, until

PROGRAM = """
[process]
dt = 1
[model]
command = ["sh", "model.sh"]
outputs = ["x"]
[event]
target = "x >= 2.5"
horizon = 8
"""

# An autoregressive chain that writes its state early, so that a call which is cut short leaves a wrong one behind.
MODEL = """
set -eu
[ ! -e "$TAILSPLIT_PROBLEM_DIR/broken-$(hostname)" ] || { echo "this node is broken" >&2; exit 3; }
x=0
[ ! -e state ] || read -r x < state
echo 99 > state
[ -z "${SLURM_JOB_ID:-}" ] || sleep 0.3
awk -v x="$x" -v seed="$TAILSPLIT_SEED" 'BEGIN { srand(seed); for (k = 0; k < 12; k++) e += rand(); print 0.8 * x + 0.6 * (e - 6) }' > state
cp state outputs.txt
"""

CAMPAIGNS = [
    ("large replicates", "walk.toml", "--method ams --survival 0.3 --particles 1000000 --replicates 12"),
    ("program", "program.toml", "--method fixed-effort --particles 16 --replicates 2"),
    ("small replicates", "walk.toml", "--method ams --survival 0.3 --particles 20000 --replicates 1500"),
    ("program", "program.toml", "--method ams --particles 16 --replicates 2"),
]
WORKER = r"^\S+ worker --cluster"
COORDINATOR = r"^\S+ run .* --max-wait"
MOST_FAULTS = 50  # On one campaign, which is then left to finish.
LONGEST_CAMPAIGN = 1200  # Seconds, after which it counts as hung.

# A node gives up another after 10 seconds of silence, so these last from well under that to well over it.
SHORTEST, LONGEST = 2, 20


def send(ids, number):
    for process in ids:
        with contextlib.suppress(ProcessLookupError):
            os.kill(process, number)


def kill(node, pattern):
    ids = processes(node, pattern)
    send(ids, signal.SIGKILL)
    return ids and (lambda: None)


def freeze(node, pattern):
    ids = processes(node, pattern)
    send(ids, signal.SIGSTOP)
    return ids and (lambda: send(ids, signal.SIGCONT))


def cut(node, other):
    slurm_lab("cut", node, other)
    return lambda: slurm_lab("mend", node, other)


def break_model(node):
    Path(f"broken-{node}").touch()
    return lambda: Path(f"broken-{node}").unlink(missing_ok=True)


def power_off(node):
    ids = processes(node, "")
    send(ids, signal.SIGSTOP)
    send(ids, signal.SIGKILL)
    on("login", "scontrol", "update", f"nodename={node}", "state=down", "reason=fault")

    def boot():
        on(node, "slurmd", "-c")
        on("login", "scontrol", "update", f"nodename={node}", "state=resume", check=False)

    return boot


def preempt():
    urgent = on("login", "sbatch", "--parsable", "--partition=urgent", "--nodes=3", "--exclusive", "--output=/dev/null", "--wrap=true")

    # Slurm may keep the nodes empty for minutes before it starts that job.
    return lambda: on("login", "scancel", urgent, check=False)


def faults(job, node, other, is_program):
    """Each with its weight. A fault gives what undoes it, or something false if it found nothing to hit."""
    first = job["BatchHost"]
    return {
        "worker killed": (10, lambda: kill(node, WORKER)),
        "worker frozen": (8, lambda: freeze(node, WORKER)),
        "link cut": (12, lambda: cut(node, other)),
        "model broken on a node": (8, lambda: is_program and break_model(node)),
        "coordinator frozen": (2, lambda: freeze(first, COORDINATOR)),
        "coordinator killed": (1, lambda: kill(first, COORDINATOR)),
        "node powered off": (2, lambda: power_off(node)),
        "job preempted": (1, preempt),
    }


def disturb(name, problem, flags, dice, counts):
    """Runs one campaign to its end, and gives the last words of each job that had to be submitted again."""
    words = [problem, name, *flags, "--checkpoint-every", "5s"]
    job, ends, lasting, hits, began = Job(*words, minutes=2), [], {}, 0, time.monotonic()
    while True:
        time.sleep(dice.uniform(0.5, 5))
        if time.monotonic() - began > LONGEST_CAMPAIGN:
            raise RuntimeError(f"{name} hangs")
        if job.has_ended:
            for timer in lasting.values():
                timer.join()
            counts["requeues"] += int(job["Restarts"])
            if job["JobState"] == "COMPLETED":
                return ends
            ends.append(next(iter(re.findall(r"The run failed: .{0,70}|slurm.sbatch: this job .{0,50}", job.said)), job["ExitCode"]))
            job = Job(*words, minutes=2)
        elif job["JobState"] == "RUNNING" and hits < MOST_FAULTS:
            node, other = dice.sample(NODES, 2)
            table = faults(job, node, other, problem == "program.toml")
            kind = dice.choices(list(table), [weight for weight, _ in table.values()])[0]
            seconds = dice.uniform(SHORTEST, LONGEST)

            # Faults overlap, but one of a kind is undone before the next hits the same node.
            if not ((kind, node) in lasting and lasting[kind, node].is_alive()) and (undo := table[kind][1]()):
                counts[kind] += 1
                hits += 1
                lasting[kind, node] = threading.Timer(seconds, undo)
                lasting[kind, node].daemon = True
                lasting[kind, node].start()


def main(wanted="200", seed="1", only=""):
    wanted, seed = int(wanted), int(seed)
    dice, counts, began = random.Random(seed), collections.Counter(), time.monotonic()
    Path("program.toml").write_text(PROGRAM)
    Path("model.sh").write_text(MODEL)
    total = 0
    for number, (kind, problem, flags) in enumerate(itertools.cycle(row for row in CAMPAIGNS if row[0].startswith(only)), 1):
        name, flags = f"campaign-{number}", [*flags.split(), "--seed", str(1000 * seed + number)]
        ends = disturb(name, problem, flags, dice, counts)
        output(TAILSPLIT, "run", problem, "--out", f"{name}-calm", *flags)
        if digits(name) != digits(f"{name}-calm"):
            raise RuntimeError(f"{name} does not have the digits of an undisturbed run")
        if keys := list(Path().rglob("node.key")):
            raise RuntimeError(f"{keys} were left behind")
        until("the end of every process", lambda: not any(processes(node, f"{WORKER}|model.sh") for node in NODES), patience=60)
        before, total = total, sum(counts.values()) - counts["requeues"]
        print(f"{name}, {kind}: the same digits after {total - before} faults; jobs submitted again: {ends}", flush=True)
        if total >= wanted:
            break
    print(f"{total} faults in {(time.monotonic() - began) / 60:.0f} minutes: {dict(counts.most_common())}")


with running_lab():
    main(*sys.argv[1:])
