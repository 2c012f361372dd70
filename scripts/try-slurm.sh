#!/bin/bash
# Tries examples/slurm/sweep.sbatch on a Slurm of one node, and compares the merged table with that of a plain run.
# Run it as root after `npm run build` and `apt-get install slurm-wlm munge iproute2`. It is no part of CI.
#
# The daemons get a network namespace that has nothing but loopback, and a temporary folder for all their files.
set -euo pipefail

if [ "${1:-}" != --inside ]; then
  for tool in munged mungekey slurmctld slurmd sbatch ip ss unshare node; do
    command -v "$tool" >/dev/null || { echo "error: $tool is missing. See the top of $0." >&2; exit 2; }
  done
  [ "$(id -u)" = 0 ] || { echo 'error: slurmd needs root.' >&2; exit 2; }
  exec unshare --net --uts bash "$0" --inside
fi
[ "$(ip -brief link show up | grep -vc '^lo ')" = 0 ] || { echo 'error: run this without arguments.' >&2; exit 2; }

repository=$(cd "$(dirname "$0")/.." && pwd)
folder=$(mktemp -d)
daemons=()
finish() {
  status=$?
  set +e
  [ "$status" = 0 ] || tail -n 15 "$folder"/*.log "$folder"/*.out >&2
  [ "$status" = 0 ] || timeout 10 scancel --user=root
  for daemon in "${daemons[@]}"; do kill "$daemon" && wait "$daemon"; done
  rm -rf "$folder"
}
trap finish EXIT
trap 'exit 130' INT TERM

wait_for() {
  for _ in $(seq "$1"); do
    eval "$2" && return
    sleep 1
  done
  echo "error: after $1 s, still not: $2" >&2
  return 1
}

hostname localhost
ip link set lo up
# Slurm's name lookups find nothing on a machine whose only address is 127.0.0.1.
ip address add 127.0.0.2/8 dev lo
cd "$folder"
chmod 755 .
mkdir bin state spool
printf '#!/bin/bash\nexec %q %q "$@"\n' "$(command -v node)" "$repository/dist/cli.js" >bin/lacuna
chmod +x bin/lacuna
export PATH="$folder/bin:$PATH" SLURM_CONF="$folder/slurm.conf"
cat >slurm.conf <<END
ClusterName=trial
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$folder/munge.socket
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=localhost Default=YES
END

mungekey --create --keyfile="$folder/munge.key"
munged --foreground --key-file="$folder/munge.key" --socket="$folder/munge.socket" \
  --pid-file="$folder/munged.pid" --seed-file="$folder/munged.seed" >munged.log 2>&1 &
daemons=($!)
wait_for 30 '[ -S munge.socket ]'
slurmctld -D >slurmctld.log 2>&1 &
daemons=($! "${daemons[@]}")
slurmd -D >slurmd.log 2>&1 &
daemons=($! "${daemons[@]}")
wait_for 30 '[ "$(sinfo --noheader --format=%T)" = idle ]'
addresses=$(ss --no-header --listening --tcp --numeric | awk '{ print $4 }')
echo "$(sinfo --version) listens on" $addresses
if grep -qv '^127\.' <<<"$addresses"; then echo 'error: that is not loopback alone.' >&2; exit 1; fi

design=("$repository/examples/tutorial/08-sweeps.lac" --sweep Scaling)
job=$(sbatch --parsable "$repository/examples/slurm/sweep.sbatch" "${design[@]}" -o results.jsonl)
sbatch --dependency="afterany:$job" --output=merge.out --wrap 'lacuna merge results.*-of-*.jsonl -o results.jsonl'
wait_for 300 '[ -z "$(squeue --noheader)" ]'
ls results.{1,2,3,4}-of-4.jsonl
tail -n 2 merge.out

lacuna sweep "${design[@]}" -o plain.jsonl >plain.out
cmp results.csv plain.csv
echo 'The four tasks and their merge give the table of a plain run.'
