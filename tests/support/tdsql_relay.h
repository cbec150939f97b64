/* A stand-in for TDSQL's proxy, in front of a real MariaDB. It reports a txsql version, takes the
 * shardkey clause, refuses what TDSQL's development manual forbids, words deadlocks as the proxy
 * does, and answers some COMMITs with "will commit later" before it commits them. It does not
 * store rows apart: shards are only counted. */
#pragma once

#include <stddef.h>

struct tdsql_counts {
    size_t refused;
    size_t sharded_tables, unsharded_tables;
    size_t commits, spanning_commits, late_commits;
};

struct tdsql_relay;

/* Listens on a free port of 127.0.0.1. Every `late_period`th COMMIT is late. */
struct tdsql_relay *tdsql_relay_start(const char *server_socket, size_t late_period,
                                      unsigned *port);

/* Waits for its clients to leave, and frees the relay. */
struct tdsql_counts tdsql_relay_stop(struct tdsql_relay *relay);
