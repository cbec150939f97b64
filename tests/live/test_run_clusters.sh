#!/bin/bash
# Clients spread over the nodes of a cluster, and find what only shows between nodes.
# Label: plain
. tests/support/run.sh

# A write skew takes a race between nodes, which a short run on a busy machine can miss.
galera() {
    local txns
    for txns in 1000 3000 9000; do
        one_run serializable local:galera --expect serializable --txns $txns --min-ops 2 \
            --pause 1ms --clients 9
        [ "$code" -le 1 ] || fail "the run failed"
        has_content "$report"
        # Any other finding of a run is for `trusting` to see.
        [ "$(jq '.levels["snapshot-isolation"] and all(.anomalies[]; .name != "write-skew")' \
            "$report")" = true ] || break
    done
}
trusting 1 galera
never_shows "$report" lost-write
json "$report" '.verdict == "violated"'
shows "$report" write-skew
for node in node1 node2 node3; do
    logged 3 "^client .*\"$node\"" || fail "too few clients on $node"
done

# The delay makes the standby stale on any machine, also for the seeding of predicates.
stale=(local:postgres-replica --server-setting recovery_min_apply_delay=50ms --pause 1ms)
run_at 1 repeatable-read "${stale[@]}" --expect strong-snapshot-isolation --txns 1000
json "$report" '.levels["read-committed"] and any(.phenomena[]; .name | endswith("-realtime"))'
never_prints "order of its own times"
read_log
awk '$1 == "client" && /standby/ { reader[$2] } $1 == "invoke" && $3 in reader' "$lines" \
    >"$scratch/on-standby"
no_line_matches "$scratch/on-standby" 'append|final'

run_at 0 serializable "${stale[@]}" --workload predicate --expect read-committed --txns 1000
contains "$err" "sessions on standby run at repeatable-read"

# A history that names no nodes is tried with its readers on the standby.
printf '%s\n' '{:type :ok :process 0 :value [[:append 1 1]]}' \
    '{:type :invoke :process 1 :value [[:r 1]]}' \
    '{:type :ok :process 1 :value [[:r 1 []]]}' >"$scratch/stale.edn"
expect 0 "$POPCHECK" reproduce "$scratch/stale.edn" local:postgres-replica --replays 2 \
    --server-setting recovery_min_apply_delay=500ms --attempts 3 --slice "$scratch/slice.pop" \
    --isolation repeatable-read --expect strong-snapshot-isolation
contains "$out" "T2 on standby"
