#!/bin/bash
# Under ulimit -v a check either finishes or refuses in one line, whichever allocation or thread fails.
# Label: plain
. tests/support/test.sh

"$POPCHECK_BUILD/bench/generate" read-committed 200k | gzip -1 >"$scratch/history.edn.gz"
expect 1 "$POPCHECK" check "$scratch/history.edn.gz"
contains "$out" VIOLATED
cp "$out" "$scratch/whole"

limited() (ulimit -v $((megabytes * 1024)) && exec "$POPCHECK" "$@")

# The least under which the program starts at all depends on the client libraries.
megabytes=8
until limited --version >/dev/null 2>&1; do
    megabytes=$((megabytes + 4))
    [ "$megabytes" -lt 1024 ] || fail "it does not start under any limit"
done

refusals=0
for ((code = 3; code == 3; megabytes += 8, refusals++)); do
    capture limited check "$scratch/history.edn.gz"
    [ "$code" = 1 ] || one_line "out of memory"
done
[[ $code = 1 && $refusals -gt 2 ]] || fail "exit $code at $megabytes MB after $refusals refusals"
same "$out" "$scratch/whole"
