#!/bin/bash
# Faults raise no false alarm, real losses are found, and whatever ends a run, faults are healed.
. tests/support/run.sh

all_healed() {
    local started
    read_log
    started=$(grep -c '^fault .* start ' "$lines") || fail "no fault was started"
    [ "$(grep -c '^fault .* stop ' "$lines")" = "$started" ] || fail "a fault was not healed"
}

every_fault() {
    start_run serializable "$1" --time 1h --timeout 2s --recovery-timeout 5m \
        --fault cut,kill,pause,restart --fault-interval 100ms --fault-duration 100ms "${@:2}"
    eventually logged 4 '^fault .* stop '
    eventually logged 1 '^info '
    end_run INT
}
for case in postgres:strong-snapshot-isolation mariadb:serializable; do
    trusting 0 every_fault "local:${case%:*}" --expect "${case#*:}"
    json "$report" '.transactions.unknown > 0 and .anomalies == []'
    for kind in cut kill pause restart; do
        logged 1 "^fault .* start \"$kind " || fail "no $kind"
    done
    all_healed
    # A client id has one session, so nothing follows its unknown outcome.
    awk '$1 == "info" { lost[$3]; any = 1 } $1 == "invoke" && $3 in lost { went_on = 1 }
         END { exit went_on || !any }' "$lines" || fail "a client went on after an unknown outcome"
done

# Commits wait in memory for the log's writer, which sleeps for ten seconds. Only the kills that
# follow commits count.
start_run serializable local:postgres --time 1h --fault kill --fault-interval 300ms \
    --fault-duration 50ms --recovery-timeout 5m --server-setting synchronous_commit=off \
    --server-setting wal_writer_delay=10s
eventually logged $(($(log_count '^fault .* stop ') + 3)) '^fault .* stop '
end_run INT
convicts lost-write

# The user's own commands. The name would be a different file if a shell saw it.
mark="$scratch/fault \$HOME;"
commands=(--fault-start "touch '$mark'" --fault-stop "rm '$mark'" --fault-interval 10ms
    --fault-duration 1h --time 1h)

hurried() {
    start_run repeatable-read local:postgres "${commands[@]}" --settle 1h
    eventually test -e "$mark"
    end_run INT TERM
    [ ! -e "$mark" ] || fail "a hurried run did not heal its fault"
}
trusting 3 hurried
all_healed

killed() {
    start_run serializable local:postgres "${commands[@]}"
    eventually test -e "$mark"
    seen=$(log_count '^ok ')
    end_run KILL
    exited 137
    eventually test ! -e "$mark"
    capture "$POPCHECK" check "$log" --format json
    cp "$out" "$report"
}
trusting 0 killed
json "$report" ".transactions.committed >= $seen and .anomalies == []"
contains "$err" "The log was cut short"

# A service manager signals every process: popcheck, the one that runs commands, and the command.
all_signalled() {
    local guardian command
    start_run repeatable-read local:postgres --time 1h --fault-interval 10ms --recovery-timeout 5m \
        --fault-start "sh -c 'echo \$PPID \$\$ >\"\$0\"; exec sleep 300' '$mark'" \
        --fault-stop "rm '$mark'"
    eventually test -s "$mark"
    read -r guardian command <"$mark"
    kill -TERM "$pid" "$guardian" "$command"
    end_run
    [ ! -e "$mark" ] || fail "a fault whose start was cut short was not healed"
}
trusting 3 all_signalled
one_line "was ended by signal 15"
all_healed

run_at 3 repeatable-read local:postgres --time 1h --fault-interval 10ms --fault-start false \
    --fault-stop "touch '$mark'"
one_line "could not be started"
[ -e "$mark" ] || fail "a fault that half started was not healed"
run_at 3 repeatable-read local:postgres --time 1h --fault-interval 10ms --fault-duration 10ms \
    --fault-start true --fault-stop false
one_line "may still be in force"
