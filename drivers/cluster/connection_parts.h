/* The inside of a connection, for connection.c and set_up.c. */
#pragma once

#include "drivers/cluster/connection.h"

enum transaction_phase {
    PHASE_IDLE,
    PHASE_TRANSACTION,
    PHASE_FAILED, /* in a transaction that can only be rolled back */
};

struct connection {
    struct route route;
    struct connection_settings settings;
    bool read_only;
    char *begin;
    const char *after_begin; /* may be NULL */
    enum isolation reported;
    enum transaction_phase phase;
    struct session session;

    /* Behind a pooler each transaction may get another of the server's sessions, and leaves it to
     * strangers. So the settings lead each transaction, and last only as long as it does. */
    bool pooled;
    struct text local_settings;
};

/* They send a statement inside a transaction, one that is a transaction of its own, and BEGIN. */
struct reply *connection_ask(struct connection *connection, const char *sql);
struct reply *connection_ask_alone(struct connection *connection, const char *sql);
struct reply *connection_ask_begin(struct connection *connection);
