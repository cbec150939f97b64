#!/bin/bash
# ./bootstrap demo ends on one screen, and the commands that it offers work.
# Label: plain
. tests/support/run.sh
. tests/support/stand_ins.sh

mkdir "$scratch/checkout"
cp bootstrap "$scratch/checkout"
cd "$scratch/checkout"

is_one_screen() {
    fits_a_screen "$out"
    [ "$(wc -l <"$out")" -le 25 ] || fail "more than an empty line and 24 others"
    never_prints chatter
    contains "$out" 'The whole report is in build/demo/read-committed/report.txt'
}

trusting 0 into build/demo stood_in demo BUILT="$POPCHECK" MISSING=libyaml-dev
is_one_screen
contains "$out" 'HOLDS  read-committed on PostgreSQL'
contains "$out" 'Yet that level allows anomalies'
title=$(grep -m 1 -oE '^[A-Z][^(]+\(G' "$out") || fail "no witness"
contains "$out" '   ms  '
contains "$out" 'No serial order gives'
[ "$(wc -l <"$err")" = 3 ] || fail "not one line each for installing, building and running"
contains build/demo.log 'chatter 50 of apt-get'
contains build/demo.log 'complaint of cmake'
contains build/demo/read-committed/report.txt 'Lost Update Committed'

mapfile -t offered < <(grep '^  build/popcheck ' "$out")
[ ${#offered[@]} = 3 ] || fail "not three commands to try"
expect 0 bash -c "${offered[0]}"
contains "$out" "REPRODUCED  $title"
expect 0 bash -c "${offered[1]}"
contains "$out" PROBED
trusting 0 into popcheck-runs bash -c "${offered[2]}"
contains "$out" 'HOLDS  serializable'

# Other runs are played by a popcheck that reports on a written schedule.
cat >"$scratch/played" <<'END'
#!/bin/bash
mkdir -p build/demo/read-committed
"$POPCHECK" check - --expect read-committed <<<"$SCHEDULE" >build/demo/read-committed/report.txt
END
chmod +x "$scratch/played"

# plays CODE SCHEDULE
plays() {
    expect "$1" stood_in demo BUILT="$scratch/played" SCHEDULE="$2"
    is_one_screen
}

plays 0 'R1[x] W2[x] C2 R1[x] C1 R3[y] W4[y] C4 W3[y] C3'
contains build/demo/read-committed/report.txt '1. Non-repeatable Read Committed'
contains "$out" 'Lost Update Committed (G-single)'
lacks "$out" Non-repeatable

plays 0 'R1[x] R2[y] W1[y] W2[x] C1 C2'
contains "$out" 'Write Skew (G2-item)'
contains "$out" '--anomaly write-skew'

plays 0 'R1[x] C1 W2[x] C2'
contains "$out" 'showed none'
lacks "$out" reproduce

plays 0 'R1[a] R2[b] R3[c] R4[d] R5[e] W1[b] W2[c] W3[d] W4[e] W5[a] C1 C2 C3 C4 C5'
contains "$out" 'the report has the rest'

plays 1 'R1[x] W2[x] C2 W1[x] C1 W3[y] R4[y] A3 C4'
contains "$out" VIOLATED
contains "$out" 'Dirty Read'
lacks "$out" 'kept its promise'

# A step that fails shows what it printed, and gives the demo its exit code.
# fails CODE TEXT VARIABLE=VALUE...
fails() {
    expect "$1" stood_in demo "${@:3}"
    contains "$err" "$2"
    contains "$err" build/demo.log
    is_empty "$out"
}
fails 3 'complaint of apt-get' MISSING=gcc BROKEN=apt-get
fails 1 'complaint of cmake' BROKEN=cmake
fails 3 'left no report' BUILT=/bin/true
printf '#!/bin/sh\necho no server >&2\nexit 3\n' >"$scratch/played"
fails 3 'no server' BUILT="$scratch/played"
