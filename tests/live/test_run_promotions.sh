#!/bin/bash
# A failover that loses acknowledged commits is reported, and one that loses none is not.
# Label: plain
. tests/support/failover.sh

loses_writes local:postgres-replica
loses_nothing 3 local:postgres-replica --fault failover,switchover \
    --server-setting 'synchronous_standby_names=*'
loses_nothing 2 local:postgres-replica --fault switchover

loses_writes local:mariadb-replica
loses_nothing 3 local:mariadb-replica --fault failover,switchover \
    --server-setting rpl_semi_sync_master_enabled=ON \
    --server-setting rpl_semi_sync_slave_enabled=ON \
    --server-setting rpl_semi_sync_master_wait_point=AFTER_SYNC \
    --server-setting rpl_semi_sync_master_timeout=3600000
loses_nothing 2 local:mariadb-replica --fault switchover
