#!/bin/bash
# What each workload shows at each level of PostgreSQL and MariaDB, and the files that a run leaves.
# The pauses make transactions overlap however busy the machine is.
# Label: plain
. tests/support/run.sh
cd "$scratch"
contended=(--pause 1ms --seed 1)

# runs CODE FOLDER ARGUMENT...
runs() { trusting "$1" into "$2" "$POPCHECK" run "${@:3}" --out "$2"; }

trusting 0 into popcheck-runs "$POPCHECK" run local:postgres --txns 1500 "${contended[@]}"
is_empty "$err" # it is no terminal
pg=$(echo popcheck-runs/*)
contains "$out" "Logs and reports are in $pg"
contains "$pg/serializable/report.txt" "HOLDS"
shows "$pg/read-committed/report.json" lost-update-committed
shows "$pg/repeatable-read/report.json" write-skew
json "$pg/repeatable-read/report.json" '.expected == "snapshot-isolation" and .verdict == "holds"'
json "$pg/serializable/report.json" '.anomalies == [] and .levels.serializable'

log=$pg/serializable/history.pop.gz
[ $(($(log_count '^invoke') - $(log_count '^invoke.* final'))) = 1500 ] || fail "not 1500"
for form in r r/index append append/update append/update-insert; do
    logged 1 "^ok.*\| $form " || fail "no $form"
done
logged 1 '^header "isolation-reported" "serializable"' || fail "no reported level"

# The command in the log deals the same transactions again, and into a folder of its own.
plan() {
    read_log
    grep '^invoke' "$lines" | sort -n -k 2 | cut -d ' ' -f 5-
}
plan >first-plan
again=$(sed -n 's/^header "again" "popcheck \(.*\)"$/\1/p' "$lines")
read -ra words <<<"$again"
run_again() {
    capture "$POPCHECK" "${words[@]}"
    folder=$(sed -n 's/^Logs and reports are in //p' "$out")
}
cp "$log" first-log
trusting 0 run_again
same first-log "$log"
log=$folder/serializable/history.pop.gz
[ "$folder" != "$pg" ] || fail "the first folder was used again"
plan >second-plan
same first-plan second-plan

runs 0 maria local:mariadb --txns 600 --locking-reads 5% "${contended[@]}" --format json
json "$out" '.verdict == "holds" and (.runs | length) == 4 and .runs[3].anomalies == []'
json maria/repeatable-read/report.json '.levels["snapshot-isolation"] == false'
shows maria/read-committed/report.json lost-update-committed
shows maria/read-uncommitted/report.json dirty-read

one_run read-uncommitted local:mariadb --table-options ENGINE=MyISAM --txns 600 \
    --distribution zipfian --sql "${contended[@]}"
convicts dirty-write
contains "$out" "CONCAT(val, "

runs 0 predicate local:postgres --workload predicate --txns 600 "${contended[@]}" \
    --isolation read-committed --isolation repeatable-read --isolation serializable
shows predicate/read-committed/report.json phantom
shows predicate/repeatable-read/report.json predicate-write-skew
never_shows predicate/repeatable-read/report.json phantom
json predicate/serializable/report.json '.anomalies == []'
runs 0 predicate-maria local:mariadb --workload predicate --txns 300 --locking-reads 10%
json predicate-maria/serializable/report.json '.anomalies == []'

runs 1 register local:postgres --workload register --txns 600 "${contended[@]}" \
    --isolation read-committed --isolation serializable --expect serializable
shows register/read-committed/report.json lost-update
json register/serializable/report.json '.anomalies == [] and .verdict == "holds"'
