#!/usr/bin/env bash
# A real Slurm cluster on one machine: a login host and three nodes of two cores, each in a network namespace of its own.
# Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
#
#   slurm-lab.sh up DIR              starts it, with all its files in DIR; exits with 77 if namespaces cannot be made
#   slurm-lab.sh on DIR HOST CMD     runs CMD on login, node1, node2 or node3
#   slurm-lab.sh pids DIR HOST       lists the host's processes
#   slurm-lab.sh cut DIR HOST HOST   drops all that the two send each other, until `mend` with the same words
#   slurm-lab.sh down DIR            stops it
set -euo pipefail
verb=${1:?give up, on, pids, cut, mend or down}
lab=$(realpath -m "${2:?give a folder for the lab}")
shift 2
hosts=(login node1 node2 node3)
declare -A address=([login]=10.77.0.10 [node1]=10.77.0.11 [node2]=10.77.0.12 [node3]=10.77.0.13)
export SLURM_CONF=$lab/slurm.conf

# Namespaces are named after the folder, so that two labs can share a machine.
space=lab$(cksum <<<"$lab" | cut -d' ' -f1)

# shellcheck disable=SC2016 # The inner shell expands these.
on() { ip netns exec "$space-$1" unshare --uts sh -c 'hostname "$0"; exec "$@"' "$@"; }

pids() { ip netns pids "$space-$1"; }

# Frames go to a card that does not exist, so neither side is told, as when a switch fails.
cut_link() {
  ip -n "$space-$1" neighbour replace "${address[$2]}" lladdr 02:00:00:00:00:00 dev eth0
  ip -n "$space-$2" neighbour replace "${address[$1]}" lladdr 02:00:00:00:00:00 dev eth0
}

mend() {
  ip -n "$space-$1" neighbour flush to "${address[$2]}" nud permanent
  ip -n "$space-$2" neighbour flush to "${address[$1]}" nud permanent
}

add_host() {
  local host=$1 other
  mkdir -p "/etc/netns/$space-$host" "$lab/$host"
  {
    echo "127.0.0.1 localhost"
    # As Debian installs it, a node finds its own name at 127.0.1.1.
    [[ $host == login ]] || echo "127.0.1.1 $host"
    for other in "${hosts[@]}"; do [[ $other == "$host" && $host != login ]] || echo "${address[$other]} $other"; done
  } >"/etc/netns/$space-$host/hosts"
  ip netns add "$space-$host"
  ip -n "$space-switch" link add "$host" type veth peer name eth0 netns "$space-$host"
  ip -n "$space-switch" link set "$host" master bridge0 up
  ip -n "$space-$host" address add "${address[$host]}/24" dev eth0
  ip -n "$space-$host" link set eth0 up
  ip -n "$space-$host" link set lo up
}

configure() {
  cat >"$SLURM_CONF" <<CONF
ClusterName=lab
SlurmctldHost=login
SlurmUser=root
# A requeued job waits until its credentials have expired, which by default takes two minutes.
AuthInfo=socket=$lab/munge.socket,cred_expire=5
StateSaveLocation=$lab/state
SlurmdSpoolDir=$lab/%n
TmpFS=$lab/%n
SlurmctldPidFile=$lab/slurmctld.pid
SlurmdPidFile=$lab/%n.pid
SlurmctldLogFile=$lab/slurmctld.log
SlurmdLogFile=$lab/%n.log
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SchedulerParameters=sched_interval=1,bf_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
NodeName=node[1-3] NodeAddr=10.77.0.[11-13] CPUs=2
PartitionName=all Nodes=ALL Default=YES
PartitionName=urgent Nodes=ALL PriorityTier=2
CONF
  # Nothing here uses control groups, but slurmd does not start unless a plug-in for them is named.
  echo CgroupPlugin=cgroup/v1 >"$lab/cgroup.conf"
  (umask 077 && head -c 128 /dev/urandom >"$lab/munge.key")
}

up() {
  local host
  mkdir -p "$lab/state"
  { ip netns add "$space-switch" && ip -n "$space-switch" link add bridge0 type bridge && on switch true; } || exit 77
  ip -n "$space-switch" link set bridge0 up
  for host in "${hosts[@]}"; do add_host "$host"; done
  configure
  on login munged --force --key-file "$lab/munge.key" --socket "$lab/munge.socket" --pid-file "$lab/munge.pid" \
    --log-file "$lab/munge.log" --seed-file "$lab/munge.seed" 2>/dev/null
  on login slurmctld
  for host in "${hosts[@]:1}"; do on "$host" slurmd; done
  for _ in {1..60}; do
    [[ $(on login sinfo -h -p all -o '%D %t') == "3 idle" ]] && return
    sleep 1
  done
  echo "The nodes did not come up; the logs are in $lab." >&2
  return 1
}

down() {
  local host
  for host in "${hosts[@]}" switch; do
    # A job may be starting processes meanwhile.
    for _ in {1..3}; do pids "$host" 2>/dev/null | xargs -r kill -KILL 2>/dev/null || true; done
    ip netns delete "$space-$host" 2>/dev/null || true
    rm -rf "/etc/netns/$space-$host"
  done
}

case $verb in
  up | on | pids | mend | down) "$verb" "$@" ;;
  cut) cut_link "$@" ;;
  *) echo "There is no verb '$verb'." >&2 && exit 2 ;;
esac
