#!/bin/bash
# Witnesses of all three workloads replayed on PostgreSQL, and a spec in the real isolationtester.
. tests/support/probe.sh

start_postgres
target="postgresql://admin@/postgres?host=$server"
skew=$PWD/examples/reproduce/write-skew.edn
open_writes=$PWD/tests/support/open_writes.edn
cd "$scratch"

run_at 0 read-committed "$target" --txns 2500 --pause 1ms
replays_pairs "$target"
replays "$log" "$target" internal # needs a writer that is not in the witness
expect 0 "$POPCHECK" check "$log" --sql
contains "$out" 'BEGIN ISOLATION LEVEL READ COMMITTED;'

# Repeatable read prevents it. The slice is saved, and never over an earlier one.
for slice in lost-update-committed-slice{,-2}.pop.gz; do
    expect 1 "$POPCHECK" reproduce "$log" "$target" --anomaly lost-update-committed \
        --isolation repeatable-read
    contains "$out" 'NOT REPRODUCED'
    contains "$out" "$slice"
    fits_a_screen "$out"
    expect 1 "$POPCHECK" check "$slice" --expect snapshot-isolation --format json
    shows "$out" lost-update-committed
done

run_at 0 repeatable-read "$target" --txns 3000 --pause 1ms --workload register --keys 4 --min-ops 2
replays_pairs "$target"
run_at 0 read-committed "$target" --txns 1000 --pause 1ms --workload predicate --predicates 1
replays "$log" "$target" phantom
replays "$log" "$target" predicate-write-skew

sql "CREATE ROLE guest LOGIN PASSWORD 'hunter2'; GRANT CREATE ON SCHEMA public TO guest"
expect 0 "$POPCHECK" reproduce "$skew" "postgresql://guest:hunter2@/postgres?host=$server" \
    --isolation repeatable-read --isolationtester skew.spec \
    --connection-sql "ALTER ROLE guest PASSWORD 'hunter2'" --replays 3
contains "$out" '3 of 3 showed write-skew'
contains "$out" "T1, then T2: statement 4 would return '1' instead of no rows."
fits_a_screen "$out"
lacks "$out" hunter2
lacks skew.spec hunter2

# Both reads find nothing, and both transactions commit.
tester=$(find "$pg_bin/.." -name isolationtester -type f)
expect 0 "$tester" "host=$server user=admin dbname=postgres" <skew.spec
[ "$(grep -cF '(0 rows)' "$out") $(grep -cF '(1 row)' "$out") $(grep -c 'COMMIT;' "$out")" = '2 2 2' ] ||
    fail "the spec shows no write skew"
lacks "$out" ERROR

replays "$open_writes" "$target" G-single --isolation read-committed --isolationtester blocked.spec
expect 0 "$tester" "host=$server user=admin dbname=postgres" <blocked.spec
contains "$out" '<waiting ...>'
contains "$out" '1 2'

# A replay must show the same name, not just the same shape.
expect 1 "$POPCHECK" reproduce "$open_writes" "$target" --isolation read-committed --anomaly lost-update
contains "$out" 'NOT REPRODUCED'

expect 1 "$POPCHECK" reproduce "$skew" "$target" --isolation serializable --isolationtester no.spec
contains "$out" 'NOT REPRODUCED'
[ ! -e no.spec ] || fail "a spec was written for what did not show"
expect 2 "$POPCHECK" reproduce "$skew" "$target" --isolation serializable --mysqltest no.test
one_line 'use --isolationtester'
