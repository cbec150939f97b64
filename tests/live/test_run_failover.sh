#!/bin/bash
# A failover of the user's own doing, with no fault declared: clients follow it, and lost commits show.
# Label: threads
. tests/support/pair.sh

"$POPCHECK" --version | grep -q popcheck

other=${POPCHECK_TEST_FAMILY:-mariadb}
for server in postgres "$other"; do
    failover_run "$server" lossy
    end_run INT
    convicts lost-write
    contains "$out" "b became the primary in place of a"
    says b "SELECT count(*) FROM information_schema.tables WHERE table_name LIKE 'popcheck%'" 0 ||
        fail "tables are left on the new primary"
done

# Even a lone client moves to the new primary.
lossless() {
    failover_run "$1" lossless --clients "$2"
    end_run INT
}
for case in postgres:1 "$other:8"; do
    trusting 0 lossless "${case%:*}" "${case#*:}"
    contains "$err" "Changes of primary although no fault was injected: 1; the last was to b."
    contains "$err" "At the end a was out of reach"
done

# The old primary comes back as if nothing had happened. No client may use it.
comes_back() {
    failover_run postgres lossless --recovery-timeout 10s
    before=$(writes_on a)
    start_node a
    eventually has_written b $(($(writes_on b) + 300))
    end_run INT
}
trusting 3 comes_back
contains "$err" "there are two primaries, b and a"
[ "$(writes_on a)" = "$before" ] || fail "clients wrote to both primaries"

nobody_takes_over() {
    start_pair postgres
    start_run repeatable-read "$(url a)" "$(url b)" --time 1h --pause 1ms --recovery-timeout 3s
    kill_node a
    end_run
}
trusting 3 nobody_takes_over
contains "$err" "there is no primary"
contains "$err" "b is read-only or a replica"
