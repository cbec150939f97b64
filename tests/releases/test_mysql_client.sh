#!/bin/bash
# A popcheck that is linked with Oracle's client library, on Oracle's server.
. tests/support/run.sh

run_at 0 serializable local:mysql --txns 300 --fault cut --fault-interval 20ms --fault-duration 20ms
contains "$out" 'on MySQL'
ldd "$POPCHECK" >"$scratch/libraries"
contains "$scratch/libraries" libmysqlclient
lacks "$scratch/libraries" libmariadb
