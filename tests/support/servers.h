/* What tests of the drivers share: clusters, connections and loopback ports that fail the test
 * instead of returning an error. */
#pragma once

#include "drivers/cluster/cluster.h"
#include "tests/support/test.h"

/* The server settings end with NULL, and may be NULL. */
struct cluster *servers_open(const char *target, const char *const *settings);

/* Opening must fail. Returns the error, which is valid until the next call. */
const struct error *servers_refusal(const struct cluster_options *options);

struct connection *servers_connect(struct cluster *cluster, size_t endpoint,
                                   enum isolation isolation);

/* Runs a statement that must succeed. Returns its single answer, or NULL. */
const char *servers_ask(struct connection *connection, const char *sql);

/* Runs one statement over a new connection. Returns its single answer as a number, or 0. */
long servers_ask_once(struct cluster *cluster, size_t endpoint, const char *sql);

/* A socket bound to a free port of 127.0.0.1. Until it listens, connecting to it is refused. */
int servers_bind(unsigned *port);

/* Formats into memory that lasts as long as the program. */
const char *servers_format(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Saves a file that only its owner can read, and returns its path. */
const char *servers_save(const char *name, const char *content);
