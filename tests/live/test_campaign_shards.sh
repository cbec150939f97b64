#!/bin/bash
# One campaign whole, under GNU parallel and as a CI matrix; then interrupted, and within a budget.
. tests/support/run.sh

examples=$PWD/examples/campaigns
export HOME=$scratch PG_SECRET='s&same/?#'
start_postgres
sql "CREATE USER tester PASSWORD '$PG_SECRET'; GRANT ALL ON SCHEMA public TO tester;
     ALTER USER tester SUPERUSER"
cd "$scratch"
target="{name: pg, endpoints: 'postgresql://tester@/postgres?host=$server', password-env: PG_SECRET}"

cat >nightly.yaml <<END
targets: [$target]
isolation: [read-committed, repeatable-read]
expect: snapshot-isolation
seeds: [1, 2]
txns: 300
pause: 1ms
accepted: [pg/read-committed/*/*/breaks-snapshot-isolation]
END

rows() {
    jq -c '.runs[] | [.folder, .seed, .expected, .verdict]' "$1/summary.json"
    grep -E '^(NOTHING|  pg, |  Known)' "$1/summary.txt"
    (cd "$1" && ls -- */*)
}

reads_as_whole() {
    rows "$1" >"$1.rows"
    same whole.rows "$1.rows"
}

# campaign CODE FILE FOLDER
campaign() { trusting "$1" into "$3" popcheck campaign "$2" --out "$3"; }

campaign 0 nightly.yaml whole
contains "$out" '0 new, 1 known, 0 gone'
rows whole >whole.rows

under_parallel() {
    rm -rf merged.shards
    into merged "$examples/parallel.sh" nightly.yaml 2 merged
}
trusting 0 under_parallel
reads_as_whole merged
same merged/002_*/history.pop.gz merged.shards/2/002_*/history.pop.gz
mv merged earlier
expect 2 "$examples/parallel.sh" nightly.yaml 2 merged
contains "$err" 'an earlier night'

# Only merge is given the baseline, whose server promised more.
printf 'targets: [%s]\nisolation: read-committed\ntxns: 50\n' "$target" >promise.yaml
campaign 0 promise.yaml lowered
jq '.started = "before" | .runs[0].expected = "snapshot-isolation"' lowered/summary.json >promised.json
expect 3 popcheck merge lowered --out doubted --baseline promised.json
json doubted/summary.json '.runs[0] | .expected == "snapshot-isolation" and .problem != null'
expect 0 popcheck merge lowered --out trusted --baseline lowered

sed -n 's/^ *- run: //p' "$examples/ci-matrix.yml" >steps
for shard in 1 2; do
    step=$(sed -n "1s/\${{ matrix.shard }}/$shard/gp" steps)
    [[ $step =~ --out\ ([^ ]+) ]] || fail "the matrix has no step for shard $shard"
    trusting 0 into "${BASH_REMATCH[1]}" bash -c "$step"
done
expect 0 bash -c "$(sed -n 2p steps)"
reads_as_whole night
cat whole/*.* whole/*/report.* >written
gzip -dc whole/*/*.gz >>written
no_line_matches written 's(&|%26)same'

# A dead target does not stop the next; a wrong password is one way to be dead.
cat >dead.yaml <<END
targets:
  - {name: dead, endpoints: 'postgresql://tester:wrong@/postgres?host=$server'}
  - $target
isolation: repeatable-read
txns: 50
END
campaign 3 dead.yaml dead
json dead/summary.json '[.runs[].verdict] == ["inconclusive", "holds"]'

# The second run lasts until its fault, whose command is found beside the file, lets it end.
mkdir conf
cat >conf/hold <<'END'
#!/bin/sh
touch reached
while [ -e closed ]; do sleep 0.05; done
END
chmod +x conf/hold
cat >conf/slow.yaml <<END
targets: [$target]
isolation: repeatable-read
time: 1h
faults:
  - {name: none, txns: 50}
  - {name: hold, fault-start: [./hold], fault-stop: ["true"], fault-interval: 10ms,
     txns: 1000, pause: 1ms}
  - {fault: cut, txns: 50}
END
interrupted() {
    folder=slow
    rm -rf slow conf/reached
    touch conf/closed
    popcheck campaign conf/slow.yaml --out slow >/dev/null 2>&1 &
    pid=$!
    eventually test -e conf/reached
    expect 2 popcheck campaign conf/slow.yaml --out slow
    contains "$err" 'another popcheck is working in slow'
    kill -TERM "$pid"
    rm conf/closed
    end_run
}
trusting 3 interrupted
json slow/summary.json '(.finished | not) and [.runs[].verdict] == ["holds", "not-run", "not-run"]'
cp slow/001_*/history.pop.gz first.gz

# resumed FILE FOLDER: each try resumes the folder as it was left.
resumed() {
    [ -e "$2.left" ] || cp -a "$2" "$2.left"
    rm -rf "$2"
    cp -a "$2.left" "$2"
    folder=$2
    capture popcheck campaign "$1" --out "$2"
}
trusting 0 resumed conf/slow.yaml slow
json slow/summary.json '.finished and [.runs[].verdict] == ["holds", "holds", "holds"]'
same first.gz slow/001_*/history.pop.gz

# stopped SIGNAL FOLDER [OPTION]...: a campaign that gets the signal once it has a violation.
printf 'targets: [%s]\nisolation: read-committed\nexpect: serializable\ntime: 1h\npause: 1ms\n' \
    "$target" >long.yaml
stopped() {
    folder=$2 log=$2/001_pg_read-committed_list-append_none/history.pop.gz
    rm -rf "$folder"
    popcheck campaign long.yaml --out "${@:2}" >"$out" 2>"$err" &
    pid=$!
    eventually logged 1000 '^ok '
    end_run "$1"
}

killed_and_resumed() {
    stopped KILL killed
    exited 137
    capture popcheck campaign long.yaml --out killed
}

# What a killed run found is not run over, and a run cut short is no pass for showing nothing new.
trusting 1 killed_and_resumed
json killed/summary.json '.finished and (.runs[0] | .partial and (.warning | contains("popcheck_")))'
expect 3 popcheck merge killed --out known --baseline whole
contains "$out" '0 new, 1 known'
json known/summary.json '.runs[0].problem == "interrupted"'
trusting 3 stopped TERM again --baseline killed
json again/summary.json '(.finished | not) and .runs[0].verdict == "not-run"'

# A finding is not gone if its fault never came, and a fault that stays ends its target's night.
cat >faults.yaml <<END
targets: [$target]
isolation: repeatable-read
accepted: [pg/repeatable-read/list-append/late/lost-write]
faults:
  - {name: late, fault: cut, fault-interval: 1h, txns: 50}
  - {name: stuck, fault-start: ["true"], fault-stop: ["false"], fault-interval: 10ms,
     fault-duration: 10ms, time: 1h}
  - none
END
campaign 3 faults.yaml faults
json faults/summary.json '.findings == [] and (.runs[2].problem | contains("given up"))'

# A budget shortens a run that would not fit, and what it leaves out is no pass.
printf 'targets: [%s]\nisolation: repeatable-read\ntime: 1h\nrepeats: 3\nbudget: 1s\n' "$target" >b.yaml
campaign 3 b.yaml budget
json budget/summary.json '.finished and .runs[2].problem == "the budget was used up"'
