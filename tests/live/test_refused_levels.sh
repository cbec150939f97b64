#!/bin/bash
# A level that the server refuses is reported, and the others are still run.
. tests/support/probe.sh

# InnoDB cannot log statements below repeatable read.
logged=(local:mariadb --server-setting log_bin=binlog --server-setting binlog_format=STATEMENT)
refusal='the server refused to run at read-uncommitted, read-committed: 1665: Cannot execute'

expect 3 "$POPCHECK" probe "${logged[@]}" --case lost-update-committed --format json
one_line "$refusal"
outcomes lost-update-committed 'anomaly deadlock'
json "$out" '[.summary[].isolation] == ["repeatable-read", "serializable"]'
json "$out" ".error | startswith(\"$refusal\")"

# Nothing fills the tables of this case, so the refusal comes in the middle of it.
expect 3 "$POPCHECK" probe "${logged[@]}" --schedule 'I1[x] C1' \
    --isolation read-committed --isolation serializable
contains "$out" 'REFUSED  read-committed was not run: 1665'
contains "$out" pass
lacks "$out" rollback
fits_a_screen "$out"

expect 3 "$POPCHECK" probe "${logged[@]}" --case dirty-read --isolation read-committed
one_line 'the server refused to run at read-committed: 1665'
is_empty "$out"

expect 3 "$POPCHECK" reproduce tests/support/open_writes.edn "${logged[@]}" \
    --isolation read-committed --format json
json "$out" '.error | startswith("the server refused to run at read-committed: 1665")'

expect 3 "$POPCHECK" run "${logged[@]}" --txns 300 --expect read-uncommitted --format json \
    --out "$scratch/held"
contains "$err" "$refusal"
json "$out" '[.runs[] | [.isolation, .verdict]] ==
             [["repeatable-read", "holds"], ["serializable", "holds"]]'
json "$out" ".verdict == \"inconclusive\" and (.error | startswith(\"$refusal\"))"

expect 1 "$POPCHECK" run "${logged[@]}" --txns 2000 --expect serializable \
    --out "$scratch/violated" --isolation read-committed --isolation repeatable-read
contains "$out" 'VIOLATED  serializable'
contains "$out" 'REFUSED  read-committed was not run: 1665'
contains "$err" 'the server refused to run at read-committed: 1665'

# A server may refuse the statement that sets the level, or the one that begins a transaction.
for key in set-isolation begin; do
    cat >"$scratch/picky.yaml" <<END
name: picky
extends: postgres
$key: >-
  BEGIN ISOLATION LEVEL {isolation};
  SELECT 1 / ('{isolation}' <> 'REPEATABLE READ')::int$([ $key = begin ] || echo '; COMMIT')
END
    expect 3 "$POPCHECK" probe local:postgres --profile "$scratch/picky.yaml" --case write-skew \
        --format json
    one_line 'the server refused to run at repeatable-read: '
    outcomes write-skew 'anomaly anomaly rollback'
done

# What is not about the level ends the command at the first.
start_mariadb
sql "CREATE DATABASE test; CREATE USER guest@localhost;
     GRANT CREATE, DROP, SELECT ON test.* TO guest@localhost"
for command in probe "run --out $scratch/denied"; do
    # shellcheck disable=SC2086
    expect 3 "$POPCHECK" $command "mysql://guest@/test?socket=$server/socket"
    one_line 'command denied'
    never_prints refused
done
