#!/bin/bash
# A replica that would accept writes gets none, whatever the account may see and the URLs' order.
# Label: plain
. tests/support/pair.sh

"$POPCHECK" --version | grep -q popcheck
start_pair "${POPCHECK_TEST_FAMILY:-mariadb}"
on b 'SET GLOBAL read_only = 0'

is_untouched() {
    local own="SELECT @@gtid_binlog_state LIKE '%-2-%'"
    [ "$family" = mariadb ] || own='SELECT LOCATE(@@server_uuid, @@gtid_executed)'
    says b "$own" 0 || fail "the replica has commits of its own"
}

for account in root ci; do
    run_at 0 repeatable-read "$(url b $account)" "$(url a $account)" --txns 400 --pause 1ms
    json "$report" '.header["read-only-endpoint-1"] == "b"'
    [[ $(writes_on a) -gt 0 && $(writes_on b) = 0 ]] || fail "the writes are not on the primary"
    logged 1 '^client .*"b"' || fail "nobody read from the replica"
    run_at 3 repeatable-read "$(url b $account)"
    one_line "replicates from another server"
    expect 0 "$POPCHECK" probe "$(url b $account)" "$(url a $account)" --case lost-update-committed
done
is_untouched
await_replica

# A replica that is stopped is still one.
on b 'STOP REPLICA'
for account in root ci; do
    run_at 3 repeatable-read "$(url b $account)"
    one_line "role=read-write"
done
is_untouched
run_at 0 repeatable-read "$(url b)&role=read-write" --txns 100
