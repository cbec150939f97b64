/* The inside of a cluster, for the files of this folder. Constant once the cluster is open. */
#pragma once

#include "drivers/cluster/connection.h"
#include "drivers/cluster/options.h"

struct cluster {
    struct cluster_options options;
    struct deadlines *deadlines;
    struct local *local; /* NULL unless the servers are throwaway ones */
    VECTOR(struct endpoint) endpoints;
    struct profile *profile;
    char *server;
    string_list settings;
    const char *promises[ISOLATION_COUNT]; /* point into the profile */
};

/* Asks the servers what they are: sets the profile unless it is set, the server, the endpoints'
 * roles, the settings and the promises. */
bool cluster_survey(struct cluster *cluster, struct error *error);

/* A connection, not yet connected, for the questions that the cluster itself asks. */
struct connection *cluster_helper(const struct cluster *cluster, size_t endpoint);
