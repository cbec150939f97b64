name: mysql
description: MySQL with InnoDB, alone or with replicas
product: MySQL
protocol: mysql
detect:
  priority: 0  # any server of this protocol that no other profile claims

table-clause: ""
after-create: []
connection-sql:
  - SET SESSION autocommit = 1
  # Strict, so that a value that does not fit is an error and is never cut.
  - SET SESSION sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION'
optional-sql:
  - SET SESSION innodb_lock_wait_timeout = {lock-s}
  - SET SESSION lock_wait_timeout = {lock-s}  # for a table, which DROP would await for a year
  - SET SESSION completion_type = 0
  - SET SESSION sql_select_limit = 18446744073709551615  # a global limit would cut scans short
set-isolation: SET SESSION TRANSACTION ISOLATION LEVEL {isolation}
begin: START TRANSACTION
isolation-query: [SELECT @@transaction_isolation, SELECT @@tx_isolation]
# Group Replication adds two. 3101 is a lost certification, which MYSQL_BIN_LOG::commit rolls back
# before it reports. 1180 with InnoDB's 149 is a transaction that a replicated one forced to roll
# back before it was prepared. Any other 1180, and 3100, may follow a commit.
aborted-errors: [1213, 1020, 3101, "1180: Got error 149 "]
shows-lock-waits: true
buffered-writes: false

identity-query: SELECT CONCAT_WS(' ', @@hostname, @@port, @@server_id, @@datadir)
read-only-query: SELECT @@read_only
replica-running-query: >-
  SELECT COUNT(*) > 0 FROM performance_schema.replication_applier_status WHERE service_state = 'ON'
replica-source-query: [SHOW REPLICA STATUS, SHOW SLAVE STATUS]
# For an account that may see neither: all that the server has committed came from elsewhere.
replica-guess-query: >-
  SELECT @@GLOBAL.gtid_executed <> '' AND LOCATE(@@server_uuid, @@GLOBAL.gtid_executed) = 0
position-query: SELECT @@GLOBAL.gtid_executed
caught-up-sql: SELECT GTID_SUBSET('{position}', @@GLOBAL.gtid_executed)
settle-time: 0s
prepared-query: XA RECOVER CONVERT XID
prepared-sql: XA ROLLBACK {name}

setting-query: SELECT @@{name}
report-settings:
  [version, default_storage_engine, innodb_flush_log_at_trx_commit, log_bin, sync_binlog]

promises:
  read-uncommitted: read-uncommitted
  read-committed: read-committed
  repeatable-read: read-committed  # writes act on the newest row, not on the snapshot
  serializable: serializable

# The manual's "Consistent Nonlocking Reads": at read committed each plain read takes a fresh
# snapshot, and at repeatable read all of a transaction's use that of the first, but for rows that it
# has changed. Its "Locking Reads": the rows stay locked until the transaction ends. Serializable
# reads the newest rows under locks, which is as good as a snapshot taken at the commit.
guarantees:
  read-committed: [locks, fresh-statement-snapshot]
  repeatable-read: [locks, fresh-transaction-snapshot]
  serializable: fresh-transaction-snapshot
replica-guarantees:  # a replica lags
  read-committed: [locks, statement-snapshot]
  repeatable-read: [locks, transaction-snapshot]
  serializable: []

# Bugs of InnoDB. docs/hunt.md says what an entry matches.
known:
  - id: MDEV-26642
    about: After an UPDATE that changes nothing, a plain read still shows the snapshot's older row.
    releases: 5.5-
    isolation: repeatable-read
    features: same-value-update
    through: update-to-same
    shows: own-write-missed
    cases: [same-value-update, innodb-same-value-update]
  - id: MDEV-27992
    about: A scan that waits for a row misses it if the row moves to an earlier primary key.
    releases: 5.5-
    isolation: [read-uncommitted, read-committed]
    features: changed-primary-key
    through: [scan-for-update, scan-for-share, scan-by-update, scan-by-delete, change-places,
      count-by-update, count-by-delete, delete-returning]
    # If the row was ever to be deleted, to miss it looks like a read of that DELETE.
    shows: [garbage-read, uncommitted-read, dirty-read, G1a, G1c, own-write-missed, future-read]
    cases: row-moves-behind-a-scan
  - &seen-twice
    id: "MySQL #119801"
    about: After its own update of a row that another has given a new primary key, a transaction
      still sees the row under the old key.
    releases: 5.5-
    isolation: repeatable-read
    features: changed-primary-key
    shows: [own-write-missed, garbage-read]
    cases: row-seen-twice
  # A row that is deleted and inserted gets a new hidden key.
  - {<<: *seen-twice, features: [no-primary-key, delete-and-insert], cases: []}
  - id: popcheck's "A lookup misses a row at MySQL's serializable", not yet reported
    about: A read that waits for a row under a unique index misses it if its primary key changes.
    releases: 8.0-9
    isolation: serializable
    features: changed-primary-key
    through: [read, read-for-update, read-for-share, read-three, read-range, read-union, read-joined,
      read-wide, read-by-either, lock-or-fail, update-to-same]
    shows: [G-single, G-nonadjacent, G2-item, G-single-predicate, G-nonadjacent-predicate, G2,
      lost-update, internal, statement-snapshot, transaction-snapshot, fresh-statement-snapshot,
      fresh-transaction-snapshot]
    cases: row-moves-behind-a-lookup
  - id: popcheck's "A multi-range read stops early on MySQL", not yet reported
    about: A scan that sorts before it fetches ends without an error at a row that has since gone.
    releases: 8.0-9
    isolation: read-uncommitted
    features: multi-range-read
    through: scan-sorted
    shows: [garbage-read, own-write-missed]
