#!/bin/bash
# Witnesses replayed on MariaDB, and written tests in the real mariadb-test.
. tests/support/probe.sh

start_mariadb
sql 'CREATE DATABASE test; SET GLOBAL innodb_file_per_table = 0'
target="mysql://root@/test?socket=$server/socket"
open_writes=$PWD/tests/support/open_writes.edn
cd "$scratch"

# run_test CODE NAME
run_test() {
    expect "$1" mariadb-test --no-defaults --socket="$server/socket" --user=root --database=test \
        --logdir="$scratch" --test-file="$2.test" --result-file="$2.result"
}

run_at 0 repeatable-read "$target" --txns 600 --pause 1ms
replays_pairs "$target"
replays "$log" "$target" lost-update-committed --mysqltest lost.test
run_test 0 lost

expect 1 "$POPCHECK" reproduce "$log" local:postgres --anomaly lost-update-committed
contains "$out" 'The run was on MariaDB'

# A Jepsen history with statement times.
cat >dirty.edn <<'END'
{:type :invoke :process 0 :time 0 :value [[:append 1 1] [:append 1 2]]}
{:type :invoke :process 1 :time 0 :value [[:r 1]]}
{:type :ok :process 1 :time 9 :value [[:r 1 [1]]] :times [[3 4] [5 6]]}
{:type :ok :process 0 :time 20 :value [[:append 1 1] [:append 1 2]] :times [[1 2] [10 11] [12 13]]}
END
replays dirty.edn "$target" intermediate-read --isolation read-uncommitted --mysqltest dirty.test
run_test 0 dirty
sed 's/ :times.*/}/' dirty.edn >untimed.edn
replays untimed.edn "$target" intermediate-read --isolation read-uncommitted

# The server warns that it cannot roll back, which must not fail the written test.
printf '%s\n' '{:type :fail :process 0 :value [[:append 1 1]]}' \
    '{:type :ok :process 1 :value [[:r 1 [1]]]}' >aborted.edn
replays aborted.edn "$target" dirty-read --isolation serializable --table-options ENGINE=MyISAM \
    --mysqltest aborted.test
run_test 0 aborted

# An alias names a witness too, and a profile's own statements are not kept from the reader.
printf '%s\n' '{:type :ok :process 0 :value [[:append 1 1] [:append 2 1]]}' \
    '{:type :ok :process 1 :value [[:r 1 []] [:r 2 [1]]]}' >fractured.edn
expect 0 "$POPCHECK" reproduce fractured.edn "$target" --isolation read-committed --replays 1 \
    --anomaly 'fractured read' --profile galera
contains "$out" 'T1 = #1, T2 = #0'
contains "$out" 'also sent: REPLACE INTO popcheck_begin'

replays "$open_writes" "$target" G-single --isolation read-committed --mysqltest blocked.test
contains blocked.test 'reap;'
run_test 0 blocked

# The test fails once the server prevents the anomaly.
sql 'SET GLOBAL innodb_snapshot_isolation = ON'
run_test 1 lost
