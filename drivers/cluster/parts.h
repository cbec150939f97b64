/* The inside of a cluster, for the files of this folder. Only the roles change once it is open. */
#pragma once

#include "drivers/cluster/connection.h"
#include "drivers/cluster/options.h"
#include "drivers/cluster/roles.h"

struct cluster {
    struct cluster_options options;
    struct deadlines *deadlines;
    struct local *local; /* NULL unless the servers are throwaway ones */
    VECTOR(struct endpoint) endpoints;
    struct profile *profile;
    char *server;
    string_list settings;
    const char *promises[ISOLATION_COUNT], *guarantees[ISOLATION_COUNT]; /* in the profile */
    pthread_mutex_t roles_lock;
    struct roles roles; /* a member for each endpoint */
    _Atomic size_t writer;
};

struct route cluster_route(const struct cluster *cluster, size_t endpoint);

/* Asks the endpoints what they are: sets the profile unless it is set, and the server. */
bool cluster_identify(struct cluster *cluster, struct error *error);

/* Asks every endpoint: sets the roles, the settings and the promises. */
bool cluster_survey(struct cluster *cluster, struct error *error);

/* Makes the endpoints show their roles. Call it under the lock, once other threads may look. */
void cluster_publish_roles(struct cluster *cluster);
