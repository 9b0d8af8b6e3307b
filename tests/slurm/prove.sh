#!/usr/bin/env bash
# Runs the starter study on a real single-node Slurm on loopback, and again locally, and compares.
# Then hangs the workflow's process up during a job and starts again, and tries bad input.
# Needs root, `intrada` on the PATH, and Debian's slurmctld, slurmd, slurm-client and munge.
# Arguments are Snakemake targets; without any, the whole study runs.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
# Snakemake's Slurm plugin drops SLURM_CONF, so the config has to be in its default place.
conf=/etc/slurm/slurm.conf
host=$(hostname -s)
ports=(16817 16818)

refuse() {
    echo "error: $1" >&2
    exit 2
}

[[ -e $conf || -L $conf ]] && refuse "$conf exists. This script never touches a configured Slurm."
[[ $EUID == 0 ]] || refuse "run this as root, in a container or a throwaway machine."
for tool in slurmctld slurmd sbatch munged; do
    command -v $tool >/dev/null ||
        refuse "$tool is missing: apt-get install slurmctld slurmd slurm-client munge"
done
command -v intrada >/dev/null || refuse "intrada is missing: source .venv/bin/activate"
[[ $(getent ahostsv4 "$host") == 127.* ]] ||
    refuse "the daemons listen where the name $host points, and that is not loopback."

state=$(mktemp -d)
chmod 755 "$state"
daemons=()
stop() {
    if ((${#daemons[@]} == 3)); then
        timeout 10 scancel --user root || true
        timeout 20 sh -c 'while squeue --noheader | grep -q .; do sleep 1; done' || true
    fi
    for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
        kill "${daemons[i]}" 2>/dev/null && wait "${daemons[i]}" || true
    done
    rm -rf "$conf" "$state"
}
trap stop EXIT
trap 'exit 130' INT TERM

cat >$conf <<CONF
ClusterName=intrada
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=${ports[0]}
SlurmdPort=${ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/munge
AuthInfo=socket=$state/munge.socket
SlurmUser=root
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
# Without an accounting database, squeue must remember finished jobs.
MinJobAge=86400
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=local Nodes=$host Default=YES MaxTime=INFINITE State=UP
CONF

start() {
    "$@" >"$state/$1.log" 2>&1 &
    daemons+=($!)
}
await() {
    timeout 60 sh -c "until $1; do sleep 1; done" 2>/dev/null || {
        tail "$state"/*.log >&2
        refuse "Slurm did not start."
    }
}

(umask 077 && head -c 1024 /dev/urandom >"$state/munge.key")
start munged --foreground --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munged.pid" --seed-file "$state/munged.seed"
await "test -S $state/munge.socket"
start slurmctld -D
start slurmd -D -N "$host"
await "sinfo --noheader --format %t | grep -qx idle"

market="slice_hours: 24, gap_tolerance: 1"
on_slurm=(intrada run "$state/cluster" --profile workflow/profiles/slurm
    --slurm-status-command squeue --slurm-no-account
    --slurm-init-seconds-before-status-checks 5 --seconds-between-status-checks 2)
compare() {
    python "$here/../support/compare.py" "$state"/{cluster,local}/results/my-study
}
count() {
    squeue --noheader --states "$1" | wc -l
}
drain() {
    while squeue --noheader | grep -q .; do sleep 1; done
}

intrada init "$state/cluster" >/dev/null
intrada init "$state/local" >/dev/null
intrada run "$state/local" --cores 1 --config "market={$market}" -- "$@"
"${on_slurm[@]}" --config "market={$market}" -- "$@"
(($(count completed) > 0)) || refuse "no job ran on Slurm."
compare
echo "$(count completed) jobs ran on Slurm, and their results equal the local run's."

# Starts a run with another setting, and hangs it up while a job is about to store its slice.
# Under nohup, the run would inherit the order to ignore that signal.
hang_up() {
    STALL_BEFORE='stochastic/cleared/.*/0*1\.npz$' STALL_FLAG=$state/stalled \
        PYTHONPATH=$here/../support/killer${PYTHONPATH:+:$PYTHONPATH} \
        env --default-signal=HUP \
        "${on_slurm[@]}" --config "market={$market, price_method: subgradient}" -- "$@" &
    local driver=$!
    while [[ ! -e $state/stalled ]]; do
        kill -0 $driver || refuse "the run ended before its job stalled."
        sleep 1
    done
    kill -HUP $driver
    wait $driver || true
    (($(count running) > 0)) || refuse "no job outlived the run."
}

hang_up "$@"
market+=", beta: 2"
intrada run "$state/local" --cores 1 --config "market={$market}" -- "$@"
"${on_slurm[@]}" --config "market={$market}" -- "$@"
rm "$state/stalled"
drain
(($(count cancelled) > 0)) || refuse "the restart cancelled no job."
compare
echo "A restart cancelled the job that would have ended last."

hang_up "$@"
rm "$state/stalled"
drain
"${on_slurm[@]}" --config "market={$market}" -- "$@"
compare
echo "A restart discarded the slice of a job that had ended unseen."

echo "Unit without a zone" >>"$state/cluster/case/units.csv"
status=0
"${on_slurm[@]}" --config "market={$market}" -- "$@" || status=$?
((status == 2 && $(count failed) == 1)) || refuse "bad input gave $status, after $(count failed) tries."
echo "Bad input was tried once."
