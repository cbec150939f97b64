#!/bin/bash
# Night after night through the example for cron: only what is new fails.
. tests/support/run.sh

export HOME=$scratch
mkdir "$HOME/popcheck"
cp examples/campaigns/nightly.sh "$HOME/popcheck"
job=$(grep '^[0-9]' examples/campaigns/crontab | cut -d ' ' -f 6-)
latest=$HOME/popcheck/nights/latest
yesterday=

# A night that is made again has the same night before it.
cron_job() {
    rm -f "$latest"
    [ -z "$yesterday" ] || ln -s "$yesterday" "$latest"
    folder=$latest
    capture sh -c "$job"
}

# night CODE SNAPSHOT-SETTING [KEY-OF-THE-TARGET]: read committed always violates what is expected.
night() {
    cat >"$HOME/popcheck/nightly.yaml" <<END
targets:
  - name: maria
    endpoints: [local:mariadb]
    server-settings: {innodb_snapshot_isolation: $2}
    ${3:-}
isolation: [read-committed, repeatable-read]
expect: {read-committed: serializable}
txns: 600
pause: 1ms
retention: drop-clean
END
    trusting "$1" cron_job
    yesterday=$(readlink "$latest")
}

findings() {
    json "$latest/summary.json" "[.findings[] | \"\(.status) \(.fingerprint)\"] == [$1]"
}

weak=maria/read-committed/list-append/none/breaks-snapshot-isolation
weakened=maria/repeatable-read/list-append/none/breaks-snapshot-isolation

night 1 ON
findings "\"new $weak\""
contains "$out" "$weak"
report=$latest/$(jq -r '.findings[0].report' "$latest/summary.json")
contains "$report" "Finding:  $weak"
contains "$report" 'Lost Update Committed'
[ "$(xmllint --xpath 'count(//failure)' "$latest/junit.xml")" = 1 ] || fail "not one failure"
[ "$(cd "$latest" && echo */*.gz)" = 001_maria_read-committed_list-append_none/history.pop.gz ] ||
    fail "retention must drop the clean log, and only that"
contains "$latest"/002_*/report.txt HOLDS

# The server's promise falls with the setting, but last night's is still expected.
night 1 OFF
findings "\"known $weak\", \"new $weakened\""
contains "$out" 'now promises only read-committed'

night 0 OFF 'expect: {repeatable-read: snapshot-isolation}'
findings "\"known $weak\", \"known $weakened\""
is_empty "$out" # or cron would send mail
[ "$(xmllint --xpath 'count(//failure)' "$latest/junit.xml")" = 0 ] || fail "a known one fails"

night 0 ON
findings "\"known $weak\", \"gone $weakened\""
