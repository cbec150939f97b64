#!/bin/bash
# Runs on servers that popcheck did not start: plain accounts, what is left behind, and failures.
# Label: threads
. tests/support/run.sh

table_prefix() {
    { gzip -dc "$log" 2>/dev/null || true; } | sed -n 's/^header "table-prefix" "\(.*\)"/\1/p' | grep .
}

start_postgres
sql "CREATE USER ci PASSWORD 'sesame'; REVOKE CREATE ON SCHEMA public FROM PUBLIC"
url="postgresql://ci:sesame@/postgres?host=$server"

run_at 3 serializable "${url/sesame/barley}"
one_line "password"
lacks "$err" barley
run_at 3 serializable "${url/:sesame/}"
one_line POPCHECK_PASSWORD
run_at 3 serializable "$url/nowhere"
one_line "nowhere"
run_at 3 serializable "$url"
one_line "may not create tables"

sql "GRANT CREATE ON SCHEMA public TO ci"
run_at 0 repeatable-read "$url&options=-c%20app.secret%3Dsesame" --txns 200 --workload predicate \
    --connection-sql "SET app.password = 'sesame'" \
    --connection-sql "SET app.peer = 'postgresql://ci:sesame@peer/db'"
contains "$out" withheld
never_prints sesame
lacks "$report" sesame
read_log
lacks "$lines" sesame
tables_left 0

# Another database stands in for a server that is no part of the cluster.
run_at 3 read-committed "$url" "$url&dbname=template1&node=stray" --txns 400 --pause 1ms
contains "$err" "nothing committed on stray"
tables_left 0

run_at 3 serializable "$url" --txns 20 --rollbacks 100%
json "$report" '.verdict == "inconclusive"'
expect 3 "$POPCHECK" check "$log"

mkdir -p "$scratch/full/serializable"
ln -s /dev/full "$scratch/full/serializable/history.pop.gz"
expect 3 "$POPCHECK" run "$url" --isolation serializable --out "$scratch/full"
one_line "No space left on device"
# A log that stops growing in mid-run ends the run, long before its time is up.
expect 3 prlimit --fsize=20000 "$POPCHECK" run "$url" --time 1h --out "$scratch/filling"
one_line "history.pop.gz"
tables_left 0

interrupted() {
    start_run repeatable-read "$url" --time 1h --fault cut --fault-interval 10ms --fault-duration 100ms
    eventually logged 1 '^info '
    end_run INT
}
trusting 0 interrupted
contains "$err" "interrupted; the report covers"
contains "$out" HOLDS
logged 1 '^ok .* final' || fail "no final reads after Ctrl-C"
tables_left 0

# Text that no client wrote is a finding, not a reply to drop.
start_run read-committed "$url" --time 1h --tables 1
table=$(table_prefix)_0
sql "INSERT INTO $table VALUES (1, 1, 'oops') ON CONFLICT (id) DO UPDATE SET val = 'oops'"
# Its folder is its own until it has been judged.
expect 2 "$POPCHECK" run "$url" --txns 20 --out "$folder"
one_line "another popcheck is working in $folder/read-committed"
shared=$folder
trusting 0 into "$shared/repeatable-read" "$POPCHECK" run "$url" --txns 20 --out "$shared" \
    --isolation repeatable-read
folder=$shared
end_run INT
convicts garbage-read
logged 1 "gave 1 row: 'oops" || fail "the reply is not in the log"

# The second signal ends the wait before the final reads, and then nothing has been proved.
hurried() {
    start_run repeatable-read "$url" --time 1h --settle 1h
    kill -TERM "$pid"
    eventually logged 1 workload-statements
    end_run INT
}
trusting 3 hurried
one_line "the final reads could not be made: interrupted"
tables_left 0

# The timeout is for the workload, not for setting a session up.
run_at 0 repeatable-read "$url" --txns 100 --clients 2 --keys 1 --timeout 500ms \
    --connection-sql 'SELECT pg_sleep(0.7)'

run_at 0 repeatable-read "$url" --txns 20 --keep-tables --tables 2
contains "$err" "kept the tables popcheck_"
prefix=$(table_prefix)
tables_left 2 "$prefix"

# The server dies, in a run that only its number of transactions would end.
server_dies() {
    [ -n "$server_pid" ] || start_postgres
    start_run read-committed "postgresql://admin@/postgres?host=$server" --txns 100M \
        --recovery-timeout 5s
    stop_server
    end_run
}
trusting 3 server_dies
contains "$err" "no write committed for 5s"
contains "$err" "could not drop popcheck_"
json "$report" '.verdict == "inconclusive"'
expect 3 "$POPCHECK" check "$log"

start_mariadb
sql "CREATE DATABASE db; CREATE USER ci@localhost IDENTIFIED BY 'sesame';
     GRANT SELECT, DROP ON db.* TO ci@localhost"
url="mysql://ci:sesame@localhost/db?socket=$server/socket"

run_at 3 serializable "${url/sesame/barley}"
one_line "Access denied"
run_at 3 serializable "${url/:sesame/}"
one_line POPCHECK_PASSWORD
run_at 3 serializable "${url/\/db/\/}"
one_line "names no database"
run_at 3 serializable "$url" --connection-sql "SET PASSWORD TO 'barley'"
one_line "SET... failed: 1064"
lacks "$err" barley
run_at 3 serializable "$url"
one_line "may not create tables"
sql "GRANT CREATE ON db.* TO ci@localhost"
run_at 3 serializable "$url"
one_line "INSERT"
tables_left 0

sql "GRANT INSERT, UPDATE ON db.* TO ci@localhost"
expect 3 "$POPCHECK" probe "$url"
one_line "DELETE"
run_at 0 serializable "$url" --txns 200 --locking-reads 20%
tables_left 0

# A failed run neither destroys an earlier one's files nor passes for it.
cp "$log" "$scratch/earlier.gz"
expect 3 "$POPCHECK" run "${url/sesame/barley}" --out "$folder"
[ "$(ls "$folder/serializable")" = previous ] || fail "an earlier verdict still stands"
same "$scratch/earlier.gz" "$folder/serializable/previous/history.pop.gz"

# A limit on the rows of every SELECT must not look like lost rows.
sql "GRANT DELETE ON db.* TO ci@localhost; SET GLOBAL sql_select_limit = 3"
run_at 0 serializable "$url" --txns 200 --workload predicate
sql "SET GLOBAL sql_select_limit = DEFAULT"

# A violation outranks a report that cannot be printed.
unprinted() { "$@" >/dev/full; }
trusting 1 into "$scratch/unprinted" unprinted "$POPCHECK" run "$url" --isolation read-committed \
    --expect serializable --txns 300 --pause 1ms --out "$scratch/unprinted"
one_line "standard output"
sql "REVOKE DROP ON db.* FROM ci@localhost"
run_at 0 serializable "$url" --txns 20 --tables 1
contains "$err" "could not drop popcheck_"
json "$report" 'any(.warnings[]; contains("could not drop popcheck_"))'

# A writer that stops taking writes has tested little.
turns_read_only() {
    sql "SET GLOBAL read_only = 0"
    start_run read-committed "$url" --time 1h --pause 20ms --recovery-timeout 3s
    sql "SET GLOBAL read_only = 1"
    end_run
}
trusting 3 turns_read_only
contains "$err" "no write committed for 3s"
contains "$err" "there is no primary"
