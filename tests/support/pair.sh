# shellcheck shell=bash
# Sourced by the live tests: a primary `a` and an asynchronous replica `b` that popcheck did not start,
# and what an administrator does to them. The account ci may only use the database db.
#
# `start_pair postgres|mariadb|mysql` starts them; mysql is the mysqld on the PATH, Oracle's.
. tests/support/run.sh

pair=$scratch/pair
# Replication between MySQL servers needs TCP. No other test has this address.
pair_host=127.$((($$ >> 16) + 1)).$((($$ >> 8) & 255)).$(($$ & 255))
pg_bin=$(find /usr/lib/postgresql -maxdepth 2 -name bin | sort -V | tail -n 1)
declare -A node_pids=() node_ids=([a]=1 [b]=2)
as_postgres=()
[ "$(id -u)" != 0 ] || as_postgres=(setpriv --reuid=postgres --regid=postgres --clear-groups)

url() {
    case $family in
    postgres) echo "postgresql://${2:-ci}@/db?host=$pair/$1&node=$1" ;;
    *) echo "mysql://${2:-ci}@localhost/db?socket=$pair/$1/socket&node=$1" ;;
    esac
}

# on NODE SQL: as the administrator, root.
on() {
    case $family in
    postgres) "$pg_bin/psql" -qXAt -v ON_ERROR_STOP=1 -h "$pair/$1" -U root "${database:-db}" -c "$2" ;;
    *) mariadb --no-defaults -S "$pair/$1/socket" -u root -N -e "$2" ;;
    esac
}

answers() { on "$1" 'SELECT 1' >/dev/null 2>&1; }

# says NODE SQL ANSWER
says() { [ "$(on "$1" "$2" 2>/dev/null)" = "$3" ]; }

mysql_options() {
    options=(--no-defaults --datadir="$pair/$1" --user="$(id -un)" --tmpdir="$scratch"
        --innodb-flush-log-at-trx-commit=2 --innodb-use-native-aio=0)
}

# start_node NODE [OPTION]...
start_node() {
    local command options
    mysql_options "$1"
    options+=(--socket="$pair/$1/socket" --bind-address="$pair_host" --port="3310${node_ids[$1]}"
        --server-id="${node_ids[$1]}" --log-bin=binlog --binlog-format=ROW --sync-binlog=0)
    case $family in
    postgres) command=("${as_postgres[@]}" "$pg_bin/postgres" -D "$pair/$1" -k "$pair/$1" -h '' -F
        --deadlock_timeout=20ms --max_prepared_transactions=2) ;;
    mariadb) command=(mariadbd "${options[@]}" --innodb-log-file-size=8M --log-slave-updates) ;;
    mysql) command=(mysqld "${options[@]}" --mysqlx=OFF --gtid-mode=ON --enforce-gtid-consistency) ;;
    esac
    (cd / && PATH=$PATH:/usr/sbin exec "${command[@]}" "${@:2}") >>"$pair/$1.log" 2>&1 &
    node_pids[$1]=$!
    pid=$! eventually answers "$1"
}

# An immediate shutdown is to PostgreSQL what a kill is, and takes its children along.
kill_node() {
    [ -n "${node_pids[$1]:-}" ] || return 0
    kill -"$([ "$family" = postgres ] && echo QUIT || echo KILL)" "${node_pids[$1]}" || true
    wait "${node_pids[$1]}" 2>/dev/null || true
    node_pids[$1]=
}

start_postgres_pair() {
    if [ "$(id -u)" = 0 ]; then
        chmod 711 "$scratch"
        chown postgres "$pair"
    fi
    (cd / && "${as_postgres[@]}" "$pg_bin/initdb" -D "$pair/a" -U root --no-sync -A trust >/dev/null)
    cp -a "$pair/a" "$pair/b"
    "${as_postgres[@]}" touch "$pair/b/standby.signal"
    database=postgres start_node a --wal_keep_size=1GB
    database=postgres on a 'CREATE USER ci'
    database=postgres on a 'CREATE DATABASE db OWNER ci'
    echo "primary_conninfo = 'host=$pair/a user=root'" >>"$pair/b/postgresql.auto.conf"
    start_node b
}

start_mysql_pair() {
    local options
    mysql_options a
    if [ "$family" = mysql ]; then
        mysqld "${options[@]}" --initialize-insecure
    else
        mariadb-install-db "${options[@]}" --auth-root-authentication-method=normal --skip-test-db \
            --innodb-log-file-size=8M
    fi >"$pair/install.log" 2>&1
    cp -a "$pair/a" "$pair/b"
    rm -f "$pair/b/auto.cnf"
    start_node a
    start_node b --read-only
    on a "CREATE USER follower; GRANT REPLICATION SLAVE ON *.* TO follower; CREATE DATABASE db;
          CREATE USER ci@localhost; GRANT ALL ON db.* TO ci@localhost"
    if [ "$family" = mysql ]; then
        on b "CHANGE REPLICATION SOURCE TO SOURCE_HOST = '$pair_host', SOURCE_PORT = 33101,
              SOURCE_USER = 'follower', SOURCE_AUTO_POSITION = 1"
    else
        on b "CHANGE MASTER TO MASTER_HOST = '$pair_host', MASTER_PORT = 33101,
              MASTER_USER = 'follower', MASTER_USE_GTID = slave_pos"
    fi
    on b 'START REPLICA'
    await_replica
}

start_pair() {
    stop_pair
    family=$1
    mkdir "$pair"
    if [ "$family" = postgres ]; then start_postgres_pair; else start_mysql_pair; fi
}

stop_pair() {
    kill_node a
    kill_node b
    rm -rf "$pair"
}
at_exit stop_pair
at_exit kill_run

# Returns once the replica has all that the primary has now.
await_replica() {
    case $family in
    postgres) eventually says b \
        "SELECT pg_last_wal_replay_lsn() >= '$(on a 'SELECT pg_current_wal_flush_lsn()')'" t ;;
    mariadb) eventually says b "SELECT MASTER_GTID_WAIT('$(on a 'SELECT @@gtid_binlog_pos')', 1)" 0 ;;
    mysql) eventually says b \
        "SELECT GTID_SUBSET('$(on a 'SELECT @@gtid_executed')', @@gtid_executed)" 1 ;;
    esac
}

# From its return on, the replica receives nothing.
hold_back() {
    if [ "$family" = postgres ]; then
        on b "ALTER SYSTEM SET primary_conninfo = ''"
        on b 'SELECT pg_reload_conf()' >/dev/null
        eventually says b 'SELECT count(*) FROM pg_stat_wal_receiver' 0
    else
        on b 'STOP REPLICA IO_THREAD'
    fi
}

# Stops the primary in such a way that the replica has every commit.
hand_over() {
    if [ "$family" = postgres ]; then
        kill -INT "${node_pids[a]}"
        wait "${node_pids[a]}"
        node_pids[a]=
    else
        on a 'SET GLOBAL read_only = 1'
        await_replica
        kill_node a
    fi
}

# As many scripts do, this leaves a MySQL server's source set.
promote() {
    if [ "$family" = postgres ]; then
        on b 'SELECT pg_promote(true, 300)' >/dev/null
    else
        on b 'STOP REPLICA; SET GLOBAL read_only = 0'
    fi
}

# writes_on NODE: how many writing transactions the log shows to have committed there so far.
writes_on() {
    { gzip -dc "$log" 2>/dev/null || true; } |
        awk -v node="\"$1\"" '$1 == "client" && $3 == node { there[$2] }
            $1 == "ok" && $3 in there && /\| append/ { count++ } END { print count + 0 }'
}
has_written() { [ "$(writes_on "$1")" -ge "$2" ]; }

# failover_run FAMILY lossy|lossless [OPTION]...: a run, left going, whose primary has been replaced.
failover_run() {
    start_pair "$1"
    start_run repeatable-read "$(url a)" "$(url b)" --time 1h --pause 1ms --recovery-timeout 5m "${@:3}"
    if [ "$2" = lossy ]; then
        hold_back
        # More than can have been on their way to the log.
        eventually has_written a $(($(writes_on a) + 1))
        eventually has_written a $(($(writes_on a) + 1))
        eventually has_written a $(($(writes_on a) + 50))
        kill_node a
    else
        hand_over
    fi
    promote
    eventually has_written b 20
}
