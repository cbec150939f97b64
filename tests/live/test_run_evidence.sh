#!/bin/bash
# Thin evidence is no pass, and a transaction in doubt costs only its own key and table.
# Label: plain
. tests/support/pair.sh

run_at 3 serializable local:postgres --txns 200 --clients 1
one_line "no two transactions ever conflicted"
expect 3 "$POPCHECK" check "$log"

# The warning that Citus gives when a shard has not committed, here for every write.
start_pair postgres
on a "CREATE FUNCTION warn() RETURNS trigger LANGUAGE plpgsql AS \$\$ BEGIN
      IF NEW.id % 2 = 0 THEN RAISE WARNING 'failed to commit transaction on worker:5432'; END IF;
      RETURN NEW; END \$\$"
cat >"$scratch/warning.yaml" <<'END'
extends: citus
settle-time: 0s
after-create:
  - CREATE CONSTRAINT TRIGGER t AFTER INSERT OR UPDATE ON {table} INITIALLY DEFERRED
    FOR EACH ROW EXECUTE FUNCTION warn()
END
run_at 3 read-committed "$(url a)" --profile "$scratch/warning.yaml" --txns 300 --seed 1
contains "$err" "outcomes are unknown, which is over 20% in a run that met no fault"
logged 1 '^info .*failed to commit transaction on worker' || fail "the warning is not in the log"
# Under faults that is to be expected, and only warned of.
sed '/^header "expected"/a fault 1 start "x"\nfault 2 stop "x"' <(gzip -dc "$log") >"$scratch/faulty.pop"
expect 0 "$POPCHECK" check "$scratch/faulty.pop"
contains "$out" "Warning:  The outcome of"

# in_doubt LEVEL SQL: during a run, the SQL prepares a change of key 1 in TABLE. That key is retired
# by then, so only its final read meets the lock.
in_doubt() {
    start_run "$1" "$(url a root)" --time 1h --pause 1ms --recovery-timeout 3s --lock-timeout 1s
    eventually logged 1 '^ok .*append[^ ]* 40 '
    table=$({ gzip -dc "$log" 2>/dev/null || true; } | sed -n 's/^header "table-prefix" "\(.*\)"/\1_1/p')
    on a "${2//TABLE/$table}"
    end_run INT
}

# The SQL in the warning does what it says.
mend() {
    local sql
    jq -r '.warnings[] | capture("this ends it: (?<a>.*) This removes the tables: (?<b>.*)") | .a, .b' \
        "$report" >"$scratch/mend.sql"
    while read -r sql; do on a "$1 $sql"; done <"$scratch/mend.sql"
    says a "SELECT count(*) FROM information_schema.tables WHERE table_name = '$table'" 0 ||
        fail "$table is still there"
}

in_doubt read-committed "BEGIN; UPDATE TABLE SET sk = sk WHERE id = 1; PREPARE TRANSACTION 'it''s'"
exited 0
contains "$err" "could not drop $table:"
mend ''

start_pair "${POPCHECK_TEST_FAMILY:-mariadb}"
in_doubt serializable "USE db; XA START 'x', 'y', 3; INSERT INTO TABLE VALUES (1, 1, '')
    ON DUPLICATE KEY UPDATE sk = -1; XA END 'x', 'y', 3; XA PREPARE 'x', 'y', 3"
exited 3
grep -qE ': 1 of [0-9]+ keys could not be read \(1\)' "$err" || fail "the key is not named"
logged 1 '^ok .* final \| r 2 ' || fail "a key of the blocked batch is unread"
logged 1 '^ok .* final .*\| r 40 ' || fail "a later batch is unread"
contains "$err" "could not drop $table:"
mend 'USE db;'
