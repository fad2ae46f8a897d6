#!/usr/bin/env bash
# private_slurm.sh FOLDER COMMAND...: runs COMMAND beside a one-node Slurm that keeps its state in
# FOLDER. Start it only through unshare, as test_slurm.py does.
set -euo pipefail
state=$1
shift
if [ $$ -ne 1 ] || [ -n "$(ip -o address)" ]; then
    echo "This must be the first process of new PID and network namespaces." >&2
    exit 1
fi
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo
mkdir -p "$state/etc" "$state/controller" "$state/node"
cat >"$state/etc/slurm.conf" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/controller.pid
SlurmdPidFile=$state/node.pid
SlurmctldLogFile=$state/controller.log
SlurmdLogFile=$state/node.log
JobCompType=jobcomp/filetxt
JobCompLoc=$state/jobs.log
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=main Nodes=localhost Default=YES MaxTime=INFINITE State=UP
CONF
mount --bind "$state/etc" /etc/slurm
mount -t tmpfs tmpfs /run
mkdir -m 755 /run/munge
head -c 1024 /dev/urandom >/run/munge/key
chmod 400 /run/munge/key
munged --force --key-file /run/munge/key --log-file "$state/munge.log" --seed-file /run/munge/seed
slurmctld
slurmd
for _ in $(seq 60); do
    [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ] && break
    sleep 1
done
# The daemons end with this script, the namespace's first process.
"$@"
