#!/bin/bash
# local:spider: its profile holds, its rows lie on both shards, and no table is left there.
# Label: plain
. tests/support/run.sh

# A run that barely moves keeps the cluster up, and others use its head by URL, as a user would.
# The private folder is made in $place, whose path is short enough on any machine.
place=$(mktemp -d /tmp/popcheck-spider-XXXXXX)
chmod 1777 "$place"
TMPDIR=$place "$POPCHECK" run local:spider --isolation read-committed --clients 1 --pause 1s \
    --time 1h --recovery-timeout 1h --out "$scratch/idle" >"$scratch/idle.txt" 2>&1 &
idle=$!
stop_idle() {
    kill -KILL "$idle" 2>/dev/null
    wait "$idle" 2>/dev/null
    rm -rf "$place"
}
at_exit stop_idle
pid=$idle eventually test -e "$scratch/idle/read-committed/history.pop.gz"
private=$(echo "$place"/popcheck-*)

on() { mariadb --no-defaults -S "$private/$1.sock" -u root -N popcheck -e "$2"; }
tables() { for node in head shard1 shard2; do on $node 'SHOW TABLES'; done; }
head="mysql://root@/popcheck?socket=$private/head.sock"
tables >"$scratch/before"

run_at 0 serializable "$head" --txns 200
contains "$out" 'on MariaDB Spider'
# The head counts no rows for a DELETE that it passes on, which would look like dirty reads.
run_at 0 read-committed "$head" --workload predicate --txns 600
logged 1 '^ok .*\| leave [0-9]' || fail "no DELETE of a row committed"
never_shows "$report" G1a
tables >"$scratch/after"
same "$scratch/before" "$scratch/after"

run_at 0 repeatable-read "$head" --txns 200 --tables 1 --keep-tables
table=$(on head 'SHOW TABLES' | grep -vxFf "$scratch/before")
[ "$(on shard1 "SELECT DISTINCT id % 2 FROM $table")" = 0 ] || fail "shard1 lacks the even keys"
[ "$(on shard2 "SELECT DISTINCT id % 2 FROM $table")" = 1 ] || fail "shard2 lacks the odd keys"

# A server that merely has the plugin is an ordinary one.
on shard1 "INSTALL SONAME 'ha_spider'"
run_at 0 read-committed "mysql://root@/popcheck?socket=$private/shard1.sock" --txns 100
json "$report" '.header.profile == "mariadb"'
