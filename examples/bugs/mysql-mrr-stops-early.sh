#!/bin/bash
# Makes a query on MySQL leave out rows that no transaction touches. It needs only the command-line
# client, which is $MYSQL or else mysql.
#
#   mysql-mrr-stops-early.sh [CLIENT-ARGUMENT]... DATABASE
#
# It exits with 1 if the rows were left out.
set -euo pipefail

table=mrr_$$
client=("${MYSQL:-mysql}" "$@" --batch --skip-column-names -e)
"${client[@]}" "CREATE TABLE $table (id INT PRIMARY KEY, k INT, pause INT, KEY k (k));
                INSERT INTO $table VALUES (1, 1, 4), (2, 2, 0), (3, 3, 0), (4, 4, 0)"
trap 'wait; "${client[@]}" "DROP TABLE $table"' EXIT

"${client[@]}" "DO SLEEP(2); DELETE FROM $table WHERE id = 2" &
seen=$("${client[@]}" "SET SESSION TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
    SET optimizer_switch = 'mrr=on,mrr_cost_based=off';
    SELECT id FROM $table FORCE INDEX (k) WHERE k BETWEEN 1 AND 9 AND SLEEP(pause) = 0" |
    xargs) || seen='none, as the query failed'
echo "Rows found while only row 2 was deleted, of 1 to 4: $seen"
[ "$seen" != 1 ]
