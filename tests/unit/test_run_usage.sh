#!/bin/bash
# Mistakes in the command line of `run` are found before any server is started or folder made.
. tests/support/test.sh
mkdir "$scratch/empty"
cd "$scratch/empty"

# refused TEXT ARGUMENT...
refused() {
    expect 2 "$POPCHECK" run "${@:2}"
    one_line "$1"
    is_empty "$out"
    [ -z "$(ls -A)" ] || fail "a refused run left something"
}

refused "too few arguments"
refused "local:postgres" local:postgress
refused "serializable" local:postgres --isolation serialisable
refused "--expect" local:postgres --expect nonsense
refused "--txns: 0 is out of range" local:postgres --txns 0
refused "--time: 'soon' is not a duration" local:postgres --time soon
refused "did you mean '--clients'" local:postgres --client 4
refused "format" local:postgres --format xml
refused "--out" local:postgres --out ''
refused "needs one fault-stop" local:postgres --fault-start true
refused "needs a local: target" "postgresql:///db?host=$scratch" --fault kill
refused "needs a local: target" "postgresql:///db?host=$scratch" --fault switchover
refused "local:galera has no replica to promote" local:galera --fault cut,failover
refused "use one of local:postgres-replica, " local:postgres --fault switchover
refused "every member is a primary" local:mysql-group --fault failover \
    --server-setting group-replication-single-primary-mode=0

expect 3 "$POPCHECK" run "postgresql:///db?host=$scratch" --format json
one_line "$scratch"
json "$out" '.verdict == "inconclusive" and .runs == [] and .error != null'
[ -z "$(ls -A)" ] || fail "a run that reached no server left a folder"
