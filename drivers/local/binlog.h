/* A primary and a replica that follows its binary log, on MariaDB or on MySQL. */
#pragma once

#include "drivers/local/recipe.h"

/* The only account that can log in over TCP. Its password is the cluster's. */
#define BINLOG_ACCOUNT "'replicator'@'127.0.0.1'"

/* What the two products say differently. Lists end with NULL. */
struct binlog_dialect {
    const char *stop_writes;
    const char *stop_receiving;
    const char *const *leave_primary; /* after which the node is no replica, but still read-only */
    const char *follow;               /* has {port} and {password} */
    const char *start_following;
    const char *receiving_query; /* yields true on a replica that is connected */

    /* Each adds a position: of all that a primary has committed, and that a replica has received.
     */
    const char *committed_query;
    bool (*read_received)(const struct local *local, size_t index, struct text *position,
                          struct error *error);
    const char *applied_query; /* yields true on a replica that has applied {position} */
};

unsigned binlog_port(const struct local *local, size_t index);

/* Adds a port and a binary log to the node's command. The ports must have been claimed. */
void binlog_describe_node(struct local *local, size_t index);

/* For a recipe that has a `binlog`. */
bool binlog_link(struct local *local, struct error *error);
extern const struct promotion binlog_promotion;
