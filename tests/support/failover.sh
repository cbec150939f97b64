# shellcheck shell=bash
# Sourced by the tests of the faults `failover` and `switchover`. They run at read committed, which
# a replica keeps however far behind it is.
. tests/support/run.sh

# promoting COUNT ARGUMENT...: a run until so many faults are healed, and writes commit after them.
promoting() {
    local writes='^ok .*\| append'
    start_run read-committed --time 1h --pause 2ms --recovery-timeout 5m --fault-interval 200ms \
        "${@:2}"
    eventually logged "$1" '^fault .* stop "(failover|switchover) '
    eventually logged $(($(log_count "$writes") + 20)) "$writes"
    end_run INT
}

# loses_nothing COUNT ARGUMENT...
loses_nothing() {
    trusting 0 promoting "$@"
    never_shows "$report" lost-write
}

# loses_writes TARGET: on a machine that stalls, nothing may commit while the replica is held back,
# so it is held for longer and longer.
loses_writes() {
    local duration
    for duration in 500ms 5s 50s; do
        promoting 1 "$1" --fault failover --fault-duration $duration
        [ "$code" = 0 ] || break
    done
    convicts lost-write
}
