#!/bin/bash
# Failovers on a replica of Oracle's MySQL, whose programs are on the PATH.
. tests/support/failover.sh

loses_writes local:mysql-replica
loses_nothing 2 local:mysql-replica --fault failover,switchover \
    --server-setting rpl_semi_sync_source_enabled=ON \
    --server-setting rpl_semi_sync_replica_enabled=ON \
    --server-setting rpl_semi_sync_source_timeout=3600000
