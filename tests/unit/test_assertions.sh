#!/bin/bash
# Each assertion of tests/support passes where it should, and fails where it should. This test makes
# no use of them itself.
# Label: plain
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
library=${POPCHECK_STAND_IN:-tests/support/run.sh}

printf 'one\ntwo\n' >"$work/text"
printf 'one\n' >"$work/other"
printf '%0101d\n' 0 >"$work/wide"
printf 'caf\xc3\xa9\n' >"$work/accent"
: >"$work/empty"
echo '{"yes": true, "no": false, "list": [1, 2], "none": []}' >"$work/doc"
cat "$work/doc" "$work/doc" >"$work/docs"
echo '{"transactions": {"committed": 1}, "anomalies": [{"name": "a"}], "phenomena": []}' >"$work/seen"
echo '{"transactions": {"committed": 0}, "anomalies": [], "phenomena": []}' >"$work/idle"
gzip <"$work/text" >"$work/whole.gz"
head -c -4 "$work/whole.gz" >"$work/cut.gz"

# Each line is the exit code that a test ends with, and the test.
wrong=0
while read -r wanted script; do
    code=0
    printf '. %q\ncd %q\n%s\ntrue\n' "$library" "$work" "$script" >"$work/test.sh"
    bash "$work/test.sh" >"$work/output" 2>&1 </dev/null || code=$?
    if [ "$code" != "$wanted" ] || { [ "$code" != 0 ] && ! grep -q '^FAILED at' "$work/output"; }; then
        echo "exit $code, where $wanted and a reason were wanted: $script"
        cat "$work/output"
        wrong=1
    fi
done <<'END'
0 expect 1 false
1 expect 0 false
1 false
1 false | cat
1 cat <(fail lost)
1 cat <(false)
1 [ -z "$(fail lost)" ]
1 x=$(false; echo on)
0 has_content text; is_empty empty
1 has_content empty
1 has_content missing
1 has_content .
1 is_empty text
1 is_empty missing
0 same text text
1 same text other
1 same text missing
1 same empty empty
0 contains text two
1 contains text three
1 contains text ''
1 contains missing two
0 lacks text three; lacks text t.o
1 lacks text two
1 lacks empty two
1 lacks missing two
0 no_line_matches text '^wo'
1 no_line_matches text 't.o'
1 no_line_matches text '('
1 no_line_matches empty two
0 capture cat text; never_prints three
1 capture cat text; never_prints two
1 capture cat missing; never_prints missing
1 capture true; never_prints two
0 capture cat missing; one_line missing
1 capture cat missing; one_line other
1 capture cat missing missing; one_line missing
0 fits_a_screen text
1 fits_a_screen wide
1 fits_a_screen accent
1 fits_a_screen empty
0 json doc .yes; json doc '.list[] > 0'; json doc 'all(.list[]; . > 0)'; json doc '.list | all'
1 json doc .no
1 json doc .list
1 json doc '.no, .yes'
1 json doc '.none[]'
1 json doc '.yes, error("late")'
1 json doc 'all(.list[]; . > 1)'
1 json doc 'all(.none[]; true)'
1 json doc '.none | all(true)'
1 json doc '.none | all'
1 json docs .yes
1 json text true
1 json empty true
1 json missing true
0 shows seen a; never_shows seen b
1 shows seen b
1 never_shows seen a
1 never_shows idle a
0 log=whole.gz; read_log; same "$lines" text; logged 2 o || fail no
1 log=whole.gz; logged 3 o || fail no
1 log=missing; logged 1 o || fail no
1 log=missing; logged 0 o
1 log=missing; read_log
1 log=cut.gz; read_log
0 (exit 3) & pid=$!; end_run; exited 3
1 (exit 3) & pid=$!; end_run; exited 0
0 touch "$scratch/done" & pid=$!; eventually test -e "$scratch/done"
1 true & pid=$!; eventually false
124 patience=2 eventually false
END
exit $wrong
