#!/bin/bash
# A server's rare bug fails no test, but a false alarm does, as does a report that is not its log's.
# Label: plain
. tests/support/run.sh

start_postgres
export URL="postgresql://admin@/postgres?host=$server" REAL=$POPCHECK WORK=$scratch

# For its first $ACCUSALS runs, this popcheck holds the server to a promise that it cannot keep.
cat >"$scratch/wrapper" <<'END'
#!/bin/bash
[[ $1 = run || $1 = campaign ]] || exec "$REAL" "$@"
echo >>"$WORK/runs"
promise=read-committed
[ "$(wc -l <"$WORK/runs")" -gt "$ACCUSALS" ] || promise=serializable
printf 'extends: postgres\npromises: {read-committed: %s}\n%s\n' $promise "${PROFILE:-}" >"$WORK/pg.yaml"
[ -n "${AFTER:-}" ] || exec "$REAL" "$@"
"$REAL" "$@"
code=$?
report=$5/read-committed/report.json
eval "$AFTER"
exit $code
END
chmod +x "$scratch/wrapper"

cat >"$scratch/foreground.sh" <<'END'
. tests/support/run.sh
run_at 0 read-committed "$URL" --profile "$WORK/pg.yaml" --txns 300 --pause 1ms
END
cat >"$scratch/background.sh" <<'END'
. tests/support/run.sh
step() {
    start_run read-committed "$URL" --profile "$WORK/pg.yaml" --time 1h --pause 1ms
    eventually logged 300 '^ok '
    end_run INT
}
trusting 0 step
END
cat >"$scratch/night.yaml" <<END
targets: [{name: pg, endpoints: "$URL", profile: pg.yaml}]
isolation: read-committed
txns: 300
pause: 1ms
END
cat >"$scratch/campaign.sh" <<'END'
. tests/support/run.sh
trusting 0 into "$scratch/night" popcheck campaign "$WORK/night.yaml" --out "$scratch/night"
END
cat >"$scratch/page.md" <<'END'
```console
$ popcheck run "$URL" --isolation read-committed --profile "$WORK/pg.yaml" --txns 300 --pause 1ms
HOLDS
```
END
echo "exec bash tests/live/test_docs.sh '$scratch/page.md'" >"$scratch/page.sh"

# ends CODE TEST ACCUSALS [VARIABLE=VALUE]...
ends() {
    : >"$scratch/runs"
    expect "$1" env POPCHECK="$scratch/wrapper" ACCUSALS="$3" "${@:4}" bash "$scratch/$2.sh"
}
ran() { [ "$(wc -l <"$scratch/runs")" = "$1" ] || fail "there were not $1 runs"; }

for test in foreground background campaign page; do
    ends 0 $test 1
    contains "$out" ACCUSED
    contains "$out" 'VIOLATED  serializable'
    ends 1 $test 99
    ran 3
done

# What popcheck gets wrong by itself fails at once, whether or not the server is accused too.
# caught REASON ACCUSALS VARIABLE=VALUE
caught() {
    ends 1 foreground "${@:2}"
    contains "$err" "$1"
    ran 1
}
caught 'does not fit' 1 AFTER='code=0'
caught 'does not fit' 0 AFTER='code=1'
caught 'does not fit' 0 AFTER="rm \$report"
caught differ 1 AFTER="sed -i s/violated/holds/ \$report; code=0"
caught isolation-reported 0 PROFILE="isolation-query: SELECT 'serializable'"
