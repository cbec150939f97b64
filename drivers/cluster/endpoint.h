/* One server of a cluster, and the way to it. */
#pragma once

#include "drivers/address/address.h"
#include "drivers/profiles/profile.h"

#include <stdatomic.h>

struct endpoint {
    char *name;      /* unique and short: "db1", "db1:5433", "primary", "node2" */
    const char *url; /* of a throwaway server, for other clients while it runs; else NULL */
    struct address address;
    atomic_bool read_only; /* when it was last looked at; never true of cluster_writer */

    /* The servers behind one balancer are endpoints with one address, told apart by their pins. */
    struct balancer *balancer; /* NULL if the address leads to one server */
    size_t pin;
};

/* Where a connection leads and how it is set up. What it points to must outlive the connection. */
struct route {
    const struct endpoint *endpoint;
    const struct profile *profile;
    const string_list *connection_sql; /* the user's */
    int64_t connect_timeout;
    struct deadlines *deadlines;
};
