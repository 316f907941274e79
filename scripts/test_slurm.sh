#!/usr/bin/env bash
# Runs one sweep locally and one through a real one-node Slurm, and compares their accuracy.
#
#   scripts/install.sh slurm
#   sudo scripts/test_slurm.sh [FLAGS OF rvoxel_sweep]      by default, a short simulated drive
#
# The cluster lives in a temporary folder, and in a network namespace that has only the loopback
# interface. It touches no other Slurm, and its daemons end with the script.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
bin=${RVOXEL_BIN:-$root/build/bin}

if [[ ${1:-} != --isolated ]]; then
  exec unshare --net --uts "${BASH_SOURCE[0]}" --isolated "$@"
fi
shift

work=$(mktemp -d)
daemons=()
stop_cluster() {
  for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
    kill "${daemons[i]}" 2>/dev/null && { wait "${daemons[i]}" || true; }
  done
  rm -rf "$work"
}
trap stop_cluster EXIT

write_configuration() {
  mkdir "$work/state" "$work/spool"
  echo "CgroupPlugin=cgroup/v1" >"$work/cgroup.conf" # Version 2 would need systemd.
  cat >"$SLURM_CONF" <<EOF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=test Nodes=localhost Default=YES State=UP
EOF
}

start_daemon() {
  "$@" >"$work/$1.log" 2>&1 &
  daemons+=($!)
}

node_is_idle() {
  [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]
}

wait_until() {
  local deadline=$((SECONDS + 60))
  while ((SECONDS < deadline)); do
    "$@" && return
    sleep 0.5
  done
  tail -n 20 "$work"/*.log >&2
  echo "error: Slurm did not start" >&2
  exit 1
}

start_cluster() {
  hostname localhost
  ip link set lo up
  ip address add 127.0.0.2/8 dev lo # The resolver wants an address besides 127.0.0.1.
  chmod 755 "$work"
  mungekey --create --keyfile="$work/munge.key"
  start_daemon munged --foreground --key-file="$work/munge.key" --socket="$work/munge.socket" \
    --pid-file="$work/munged.pid" --seed-file="$work/munged.seed"
  wait_until test -S "$work/munge.socket"
  start_daemon slurmctld -D
  start_daemon slurmd -D
  wait_until node_is_idle
}

export SLURM_CONF=$work/slurm.conf
write_configuration
start_cluster

if (($# == 0)); then
  "$bin/rvoxel_sim" --sensor os16 --scans 20 --moving-start --quiet --out "$work/town" >/dev/null
  set -- --dataset kitti --data "$work/town" --seq 00 --method default,paper --seed 42,1
fi
"$bin/rvoxel_sweep" "$@" --out "$work/local" >/dev/null
"$bin/rvoxel_sweep" "$@" --out "$work/on slurm" --slurm
for table in "$work"/local/tables/{ate,drift,end-to-end,seeds-ate}*.csv; do
  [[ ! -e $table ]] || diff "$table" "$work/on slurm/tables/${table##*/}"
done
test -s "$work/local/tables/ate.csv"
echo "Slurm ran $(scontrol show jobs | grep -c JobState=COMPLETED) jobs, with the local accuracy figures."
