#!/bin/bash
# The example that partitions hosts with nftables, in network namespaces that it makes itself.
# Label: plain
. tests/support/run.sh
if [ "$(id -u)" != 0 ]; then
    echo "skipped: network namespaces need root"
    exit 77
fi

# Like Ctrl-C, this spares a fault's command, which begins in the same namespace as popcheck.
interrupt() { pkill -INT -P "$pid" -x popcheck; }

# The example must end by itself to remove its namespaces, and may not have started popcheck yet.
let_it_end() {
    while [ -n "${pid:-}" ] && kill -0 "$pid" 2>/dev/null; do
        interrupt || true
        sleep 1
    done
}
at_exit let_it_end

partitioned() {
    new_run read-committed
    examples/partition/demo.sh --time 1h --timeout 200ms --recovery-timeout 5m \
        --fault-interval 300ms --fault-duration 600ms --out "$folder" >"$out" 2>"$err" &
    pid=$!
    local namespace=popcheck-$pid-
    eventually logged 2 '^fault .* stop '
    eventually logged 1 '^(fail|info) .*no answer'
    eventually logged 100 '^ok .*append'
    expect_namespaces 3 "$namespace"
    interrupt
    end_run
    expect_namespaces 0 "$namespace"
}

# expect_namespaces COUNT PREFIX
expect_namespaces() {
    ip netns list >"$scratch/namespaces"
    [ "$(grep -c "^$2" "$scratch/namespaces")" = "$1" ] || fail "there are not $1 namespaces"
}

trusting 0 partitioned
for host in db1 db2; do
    logged 1 "^fault .* stop .*$host nft" || fail "$host was not partitioned"
done
logged 1 '^ok .* final' || fail "no final reads"
