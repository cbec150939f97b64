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

# docs/hunt.md says what an entry matches.
known:
  - id: pgsql-hackers 2026-06-01, "ON CONFLICT no-op SSI false negatives"
    about: An INSERT that does nothing on a conflict has read the row, but takes no predicate lock.
    releases: 9.5-
    isolation: serializable
    features: do-nothing
    through: [insert-or-nothing, insert-first-or-nothing, upsert-unless-first]
    shows: &skews [G2-item, G2]  # a lock that is missing leaves snapshot isolation whole
    cases: do-nothing-read
  - id: pgsql-hackers 2026-09-21, "Fix write skew under SERIALIZABLE for TID range scans"
    about: A scan of a range of ctids takes no predicate lock.
    releases: 14-
    isolation: serializable
    features: tid-range-scan
    through: read-by-tid-range
    shows: *skews
    cases: tid-range-phantom
  - id: pgsql-hackers 2026-08-23, "Detect SSI conflicts with summarized predicate locks"
    about: A write does not conflict with a reader that has committed and been summarized.
    releases: 9.1-
    isolation: serializable
    features: commit-flood
    pops: RCW
    shows: *skews
  - &past-the-snapshot
    id: commit of 2026-03-05, "Fix handling of updated tuples in the MERGE statement"
    about: MERGE goes on from a version that its snapshot cannot see, where UPDATE would fail.
    releases: [15.0-15.17, 16.0-16.13, 17.0-17.9, 18.0-18.3]
    isolation: [repeatable-read, serializable]
    features: merge
    # The transaction then sees both the old version and its own.
    shows: [G-single, G-nonadjacent, G2-item, G2, G-single-predicate, G-nonadjacent-predicate,
      lost-update, internal, own-write-missed, garbage-read]
    cases: merge-after-update
  - {<<: *past-the-snapshot, features: merge-by-source, cases: []}
  - &from-the-first
    id: mended in 17.7, "Fix concurrent update issue in MERGE"
    about: A MERGE that waited for two updates of its row works from the first of them.
    releases: 17.0-17.6  # 15 and 16 got the same mend, but the probe's case loses nothing there
    isolation: [read-uncommitted, read-committed, repeatable-read, serializable]
    features: merge
    # A write that is lost seems to come after all others, which can close any cycle.
    shows: [lost-write, incompatible-order, G0, G1c, G1b, G-single, G-nonadjacent, G2-item]
    cases: merge-after-two-updates
  - {<<: *from-the-first, features: merge-by-source, cases: []}
  - id: popcheck's "A rare cycle in PostgreSQL's serializable", not yet reported
    about: A snapshot that is taken in the middle of another's commit can let a cycle through.
    releases: 9.1-
    isolation: serializable
    pops: WCR-in-flight
    shows: *skews
