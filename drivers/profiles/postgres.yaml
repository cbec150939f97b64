name: postgres
description: PostgreSQL, alone or with streaming standbys
product: PostgreSQL
protocol: postgres
detect:
  priority: 0  # any server of this protocol that no other profile claims

table-clause: ""
after-create: []
connection-sql:
  - SET lock_timeout = '{lock-ms}ms'
optional-sql:
  # Only a superuser may hasten the search for deadlocks; others give up on locks sooner.
  - - SET deadlock_timeout = '20ms'
    - SET lock_timeout = '{brief-lock-ms}ms'
set-isolation: SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL {isolation}
# Naming the level again keeps it behind a pooler that hands out another session.
begin: BEGIN ISOLATION LEVEL {isolation}
isolation-query: SHOW transaction_isolation
aborted-errors: ["40001", 40P01]
session-id-query: SELECT pg_backend_pid()
shows-lock-waits: true
buffered-writes: false

identity-query: SELECT extract(epoch FROM pg_postmaster_start_time())
read-only-query: SHOW transaction_read_only
# Taking a transaction id ends in a commit record, which carries the log past the position.
position-query: SELECT txid_current(), pg_current_wal_insert_lsn()
caught-up-sql: SELECT NOT pg_is_in_recovery() OR pg_last_wal_replay_lsn() >= '{position}'
replica-isolation: repeatable-read  # a standby refuses serializable
settle-time: 0s
prepared-query: >-
  SELECT DISTINCT quote_literal(gid) FROM pg_prepared_xacts
  JOIN pg_locks own ON own.transactionid = transaction AND own.pid IS NULL
  JOIN pg_locks held ON held.virtualtransaction = own.virtualtransaction
  JOIN pg_class ON pg_class.oid = held.relation AND relname LIKE '{prefix}%'
prepared-sql: ROLLBACK PREPARED {name}

setting-query: SHOW {name}
report-settings: [server_version, fsync, synchronous_commit, synchronous_standby_names]

promises:
  read-uncommitted: read-committed
  read-committed: read-committed
  repeatable-read: snapshot-isolation
  serializable: serializable
replica-promises:
  serializable: snapshot-isolation

# The manual's "Transaction Isolation": at read committed a SELECT sees a snapshot as of the instant
# it begins, and at the stronger levels one as of the transaction's first statement. Its "Explicit
# Locking": FOR UPDATE and FOR SHARE keep a row from being changed until the transaction ends.
# Serializable includes locks.
guarantees:
  read-uncommitted: [locks, fresh-statement-snapshot]
  read-committed: [locks, fresh-statement-snapshot]
  repeatable-read: [locks, fresh-transaction-snapshot]
  serializable: fresh-transaction-snapshot
# "Hot Standby" promises only that a standby is eventually consistent. It can show two commits in
# another order than its primary, so no one order need fit the snapshots of both.
replica-guarantees:
  read-uncommitted: locks
  read-committed: locks
  repeatable-read: locks
  serializable: locks
