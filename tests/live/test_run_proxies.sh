#!/bin/bash
# Through pgbouncer a run leaves the pool as it was, and through haproxy it finds every server.
# Label: threads
. tests/support/pair.sh

"$POPCHECK" --version | grep -q popcheck
PATH=$PATH:/usr/sbin
proxies=()
stop_proxies() { [ ${#proxies[@]} = 0 ] || kill -KILL "${proxies[@]}"; }
at_exit stop_proxies

start_pair postgres
on a 'CREATE SCHEMA "Own place" AUTHORIZATION ci'
"${as_postgres[@]}" mkdir "$pair/pool" "$pair/balancer"
echo '"ci" ""' >"$pair/users"
cat >"$pair/pgbouncer.ini" <<END
[databases]
db = host=$pair/a
[pgbouncer]
unix_socket_dir = $pair/pool
listen_port = 5432
auth_type = trust
auth_file = $pair/users
pool_mode = transaction
default_pool_size = 3
server_round_robin = 1
END
chmod a+r "$pair/users" "$pair/pgbouncer.ini"
"${as_postgres[@]}" pgbouncer "$pair/pgbouncer.ini" >"$pair/pool.log" 2>&1 &
proxies+=($!)

in_pool() { "$pg_bin/psql" -qXAt -h "$pair/pool" -U ci db -c "$1"; }
# The pool hands out its sessions in turn, so this reaches each.
pool_settings() {
    for _ in 1 2 3 4 5 6; do
        in_pool "SELECT name, setting FROM pg_settings WHERE name NOT LIKE 'plpgsql.%'"
    done | sort -u
}
pid=$! eventually in_pool 'SELECT 1' >/dev/null 2>&1
pool_settings >"$scratch/before"

# The trigger refuses a write in any transaction that lacks the settings.
on a "CREATE FUNCTION demand() RETURNS trigger LANGUAGE plpgsql AS \$\$ BEGIN
      ASSERT current_setting('work_mem') = '1234kB' AND current_setting('lock_timeout') <> '0'
         AND current_setting('transaction_isolation') = 'repeatable read' AND TG_TABLE_SCHEMA = 'Own place';
      RETURN NEW; END \$\$"
printf '%s\n' 'extends: postgres' 'after-create:' \
    '  - CREATE TRIGGER t BEFORE INSERT ON {table} FOR EACH ROW EXECUTE FUNCTION public.demand()' \
    >"$scratch/demanding.yaml"
run_at 0 repeatable-read "$(url pool)&schema=%22Own%20place%22" --txns 400 --pause 1ms \
    --connection-sql "set session work_mem = '1234kB' -- a remark" --profile "$scratch/demanding.yaml"
read_log
lacks "$lines" "assertion failed"
says a "SELECT count(*) FROM pg_tables WHERE tablename LIKE 'popcheck%'" 0 || fail "tables are left"
run_at 3 repeatable-read "$(url pool)" --connection-sql "SELECT set_config('work_mem', '99kB', false)"
one_line "pool-mode=session"
run_at 3 repeatable-read "$(url pool)" --connection-sql "SET work_mem = '99kB'; SET jit = off"
one_line "only a single SET"
expect 0 "$POPCHECK" probe "$(url pool)" --isolation read-committed --case lost-update-committed
contains "$out" anomaly
pool_settings >"$scratch/after"
same "$scratch/before" "$scratch/after"

# The standby comes first, so the first connection finds nothing that writes.
for method in roundrobin leastconn; do
    rm -f "$pair/balancer/.s.PGSQL.5432"
    cat >"$pair/haproxy.cfg" <<END
listen db
    bind $pair/balancer/.s.PGSQL.5432
    maxconn 200
    balance $method
    timeout client 1h
    timeout server 1h
    timeout connect 1h
    server b $pair/b/.s.PGSQL.5432
    server a $pair/a/.s.PGSQL.5432
END
    haproxy -db -n 200 -f "$pair/haproxy.cfg" >"$pair/balancer.log" 2>&1 &
    proxies+=($!)
    pid=$! eventually test -S "$pair/balancer/.s.PGSQL.5432"
    run_at 0 repeatable-read "$(url balancer)" --txns 400 --pause 1ms
    json "$report" '.header | (.["read-only-endpoint-1"] | startswith("balancer")) and .["read-only-endpoint-2"] == null'
    for node in balancer 'balancer#2'; do
        logged 4 "^client .*\"$node\"" || fail "too few clients on $node"
    done
    never_prints refused
done
expect 0 "$POPCHECK" probe "$(url balancer)" --isolation read-committed --case lost-update-committed
contains "$out" anomaly
