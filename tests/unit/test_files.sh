#!/bin/bash
# Folders, archives, pipes and excerpts as a user meets them.
. tests/support/test.sh

cd "$scratch"
run='store/append test/20260105T020000.000Z'
mkdir -p "$run/n1"
ln -s "${run#store/}" store/latest
printf '%s\t%s\t:txn\t%s\n' 0 :ok '[[:r 1 nil] [:append 2 1]]' \
    1 :ok '[[:r 2 nil] [:append 1 18446744073709551615]]' >table
sed 's/^/2026-01-05 02:00:00,000{GMT}\tINFO\t[jepsen worker 0] jepsen.util: /' table \
    >"$run/jepsen.log"
echo 'started' >"$run/n1/db.log"

expect 1 "$POPCHECK" check store
contains "$out" "Write Skew"
contains "$out" 18446744073709551615
cp "$out" report
gives_the_report() {
    expect 1 "$POPCHECK" check "$@"
    same "$out" report
}
echo 'not read' >"$run/jepsen.log"
ln -s "$scratch/table" "$run/history.txt"
gives_the_report store/latest/
rm "$run/history.txt"
expect 0 "$POPCHECK" convert table "$run/history.json.gz"
gives_the_report store/latest
tar czf store.tgz store
gives_the_report store.tgz
gives_the_report - < <(tar cf - store)

mkdir store/other
cp table store/other/history.txt
expect 2 "$POPCHECK" check store
contains "$err" "store holds more than one history; name one, such as store/other or $run"
tar cf store.tar store
gives_the_report store.tar/store/other

mkdir clients
echo '{"value": [["r", 1, 0, false], ["w", 2, 1, true]]}' >clients/J1.log
echo '{"value": [["r", 2, 0, false], ["w", 1, 1, true]]}' >second
lacks_a_client() {
    expect 2 "$POPCHECK" check "$1"
    contains "$err" "J2.log is a link or something else that cannot be read"
}
ln -s ../second clients/J2.log
expect 1 "$POPCHECK" check clients
lacks_a_client <(tar cf - second clients)
ln -f second clients/J2.log
lacks_a_client <(tar cf - second clients)
expect 1 "$POPCHECK" check <(tar cf - clients second)
ln -sf gone clients/J2.log
lacks_a_client clients

printf '%s\n' '(def h [{:index 90, :type :ok, :process 0, :value [[:r 1 [5 6]] [:append 2 8]]}' \
    '{:index 40, :type :ok, :process 1, :value [[:r 2 [7]] [:append 1 9]]}])' >pasted.clj
expect 1 "$POPCHECK" check - --expect snapshot-isolation < <(cat pasted.clj)
contains "$err" "The index falls on line 2"
contains "$err" "check it with --excerpt"
expect 0 "$POPCHECK" check pasted.clj --excerpt --expect snapshot-isolation
contains "$out" "2 transactions from 2 clients: 2 committed, 0 aborted, 0 unknown"
lacks "$err" "check it with --excerpt"
expect 0 "$POPCHECK" convert pasted.clj whole.edn --excerpt
expect 1 "$POPCHECK" check whole.edn --format json
json "$out" '[.anomalies[].name, .phenomena[].name] == ["write-skew", "G2-item"]'

printf '%s\n' '{:type :invoke, :process 0, :value [[:append 1 1]]}' \
    '{:type :ok, :process 0, :value [[:append 2 1]]}' >unpaired.edn
expect 0 "$POPCHECK" convert unpaired.edn unpaired.pop
contains "$err" "unpaired.edn:2: this completion has none of its invocation's writes"

# Nothing is written over the file in a folder that the history is read from.
mkdir stored
cp whole.edn stored/history.edn
expect 2 "$POPCHECK" convert stored stored/history.edn
one_line 'the same file'
expect 2 "$POPCHECK" reproduce stored 'postgresql:///db?host=/nowhere' --isolation serializable \
    --slice stored/history.edn
one_line 'is the history itself'
same whole.edn stored/history.edn
expect 0 "$POPCHECK" convert stored stored/copy.json
expect 0 "$POPCHECK" convert stored stored/copy.json
