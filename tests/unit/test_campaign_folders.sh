#!/bin/bash
# What campaign and merge do with files and folders. The targets are sockets that do not exist.
. tests/support/test.sh

examples=$PWD/examples/campaigns
cd "$scratch"
mkdir conf
cat >conf/dead.yaml <<END
targets:
  - name: 主库 <&"> b
    endpoints: ["postgresql://u:sesame@/db?host=$scratch/%3C%26%FF%01"]
  - name: my
    endpoints: ["mysql://u@/db?socket=$scratch/none"]
    password-file: secret
isolation: [serializable]
repeats: 2
END

# Files and variables are checked before anything is made, relative to the campaign's folder.
expect 2 "$POPCHECK" campaign conf/dead.yaml --out night
contains "$err" 'conf/dead.yaml:6: '
echo sesame >conf/secret
expect 2 "$POPCHECK" campaign conf/dead.yaml --out night --baseline nowhere
contains "$err" 'baseline: '
for shard in 0/2 3/2 2 1/0 a/b; do
    expect 2 "$POPCHECK" campaign conf/dead.yaml --out night --shard $shard
done
expect 0 "$POPCHECK" campaign conf/dead.yaml --out night --validate
contains "$out" 'dead.yaml is valid: 4 runs'
[ ! -e night ] || fail "a folder was made"
expect 2 "$POPCHECK" campaign "$examples/clusters.yaml" --validate
contains "$err" 'password-env names is not set'
expect 0 env ORDERS_PASSWORD=a LEDGER_PASSWORD=b "$POPCHECK" campaign "$examples/clusters.yaml" --validate
sed 's/$/\r/' conf/dead.yaml | iconv -f UTF-8 -t UTF-16 >conf/windows.yaml
expect 0 "$POPCHECK" campaign conf/windows.yaml --validate

# Dead targets are no pass, and what the library said of them stays text.
expect 3 "$POPCHECK" campaign conf/dead.yaml --out night
same "$out" night/summary.txt
json night/summary.json '.verdict == "inconclusive" and .finished and (.runs | length) == 4'
[ "$(xmllint --xpath 'count(//testcase/error)' night/junit.xml)" = 4 ] || fail "not 4 errors"
contains night/junit.xml 主库
contains "$out" '  主库 <&"> b, list-append, none  -  '
never_prints sesame
find night -type f -exec cat {} + >written
lacks written sesame

{ echo 'name: nuit é' && cat conf/dead.yaml; } >conf/named.yaml
expect 3 "$POPCHECK" campaign conf/named.yaml --out named
json named/summary.json '.campaign == "nuit é"'

# A finished folder is neither taken for tonight's nor overwritten; nor is someone else's file.
cp night/summary.json before.json
expect 2 "$POPCHECK" campaign conf/dead.yaml --out night
contains "$err" 'night holds a finished campaign'
same night/summary.json before.json
mkdir mine
for name in junit.xml summary.json; do
    echo '{"mine": 1}' >mine/$name
    expect 2 "$POPCHECK" campaign conf/dead.yaml --out mine
    contains mine/$name mine
done
expect 3 "$POPCHECK" campaign conf/dead.yaml
has_content popcheck-runs/campaign-*/summary.txt

# Only the same file and shard resume an unfinished folder.
jq '.finished = false' before.json >night/summary.json
sed 's/repeats: 2/repeats: 3/' conf/dead.yaml >conf/other.yaml
expect 2 "$POPCHECK" campaign conf/other.yaml --out night
contains "$err" 'from a different file'
expect 2 "$POPCHECK" campaign conf/dead.yaml --out night --shard 1/2
contains "$err" 'another shard'
expect 2 "$POPCHECK" campaign conf/dead.yaml --out night --baseline night
contains "$err" 'its own baseline'
expect 3 "$POPCHECK" campaign conf/dead.yaml --out night
contains "$err" resuming

# A finding outlives any number of nights on which its target is dead.
jq '.runs[2] += {verdict: "violated", problem: null, kinds: {"lost-write": ["lost-write"]}}' \
    before.json >night/summary.json
echo 'baseline: ../night' | cat conf/dead.yaml - >conf/second.yaml
expect 3 "$POPCHECK" campaign conf/second.yaml --out second
expect 3 "$POPCHECK" campaign conf/second.yaml --out third --baseline second
json third/summary.json '.findings ==
    [{fingerprint: "my/serializable/list-append/none/lost-write", status: "unchecked"}]'

# Merging: the shards' runs are made to hold, so that only the merge itself can spoil the night.
for shard in 1 2 3; do
    expect 3 "$POPCHECK" campaign conf/dead.yaml --out s$shard --shard $shard/3
    jq '.runs[] += {verdict: "holds", problem: null}' s$shard/summary.json >edited.json
    mv edited.json s$shard/summary.json
done
expect 0 "$POPCHECK" merge s3 s1 s2 --out whole --baseline night
json whole/summary.json '[.runs[].number] == [1, 2, 3, 4] and .findings[0].status == "gone"'
expect 2 "$POPCHECK" merge s3 s1 s2 --out whole
expect 3 "$POPCHECK" merge s1 s3 --out part
contains "$out" '1 of 3 shards missing: 2'
[ "$(xmllint --xpath 'count(//testcase/error)' part/junit.xml)" = 1 ] || fail "no error in the XML"
expect 0 "$POPCHECK" merge part s2 --out mended
expect 2 "$POPCHECK" merge s1 s2 s3 s2 --out refused
contains "$err" 'shard 2/3 is given twice'
expect 2 "$POPCHECK" merge s1 second --out refused
contains "$err" 'different campaign file'
expect 2 "$POPCHECK" merge s1 night --out refused
expect 2 "$POPCHECK" merge s1 s2 s4 --out refused
expect 2 "$POPCHECK" merge s1 s2 s3
head -c 300 before.json >s2/summary.json
expect 2 "$POPCHECK" merge s1 s2 s3 --out refused
[ ! -e refused ] || fail "a refused merge left a folder"
