name: percona-cluster
description: Percona XtraDB Cluster, which is Galera on Oracle's MySQL
extends: galera
product: Percona XtraDB Cluster
detect:
  query: SELECT @@wsrep_provider <> 'none' AND version() NOT LIKE '%MariaDB%'
  priority: 20

# The hang that this avoids was seen on MariaDB alone.
after-begin: ""
after-begin-needs: []
isolation-query: [SELECT @@transaction_isolation, SELECT @@tx_isolation]
replica-guess-query: >-
  SELECT COUNT(*) = 0 FROM performance_schema.global_variables
  WHERE variable_name = 'wsrep_provider' AND variable_value <> 'none'
prepared-query: XA RECOVER CONVERT XID

# With pxc_strict_mode=ENFORCING, the default, the server refuses serializable (Percona's manual,
# "Percona XtraDB Cluster strict mode"). The other promises are Galera's.
report-settings:
  [version, pxc_strict_mode, innodb_flush_log_at_trx_commit, wsrep_sync_wait]
