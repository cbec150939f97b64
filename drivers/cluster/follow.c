/* Keeps the roles of an open cluster up to date, for any thread. */
#include "drivers/cluster/cluster.h"
#include "drivers/cluster/parts.h"

void cluster_publish_roles(struct cluster *cluster)
{
    const struct roles *roles = &cluster->roles;
    for (size_t i = 0; i < cluster->endpoints.count; i++)
        cluster->endpoints.items[i].read_only =
            i != roles->primary && roles->members.items[i].role != ROLE_WRITER;
    cluster->writer = roles->primary;
}

bool cluster_look(struct cluster *cluster, size_t endpoint, struct connection *helper,
                  struct error *error)
{
    struct standing standing;
    const bool answered = (connection_is_open(helper) || connection_connect(helper, error)) &&
                          connection_standing(helper, &standing, error);
    pthread_mutex_lock(&cluster->roles_lock);
    roles_update(&cluster->roles, endpoint, answered ? &standing : NULL);
    cluster_publish_roles(cluster);
    const bool leaderless = roles_find(&cluster->roles, ROLE_WRITER, 0) == cluster->endpoints.count;
    pthread_mutex_unlock(&cluster->roles_lock);
    /* The address may have moved to the new primary, as a virtual one does. */
    if (leaderless)
        connection_close(helper);
    return answered;
}

enum endpoint_role cluster_role(struct cluster *cluster, size_t endpoint)
{
    pthread_mutex_lock(&cluster->roles_lock);
    const enum endpoint_role role = cluster->roles.members.items[endpoint].role;
    pthread_mutex_unlock(&cluster->roles_lock);
    return role;
}

size_t cluster_writer(const struct cluster *cluster)
{
    return cluster->writer;
}

struct place cluster_place(struct cluster *cluster, uint64_t client)
{
    pthread_mutex_lock(&cluster->roles_lock);
    const struct roles *roles = &cluster->roles;
    struct place place = {.endpoint = roles_place(roles, client)};
    place.found = place.endpoint < roles->members.count;
    place.read_only = place.found && roles->members.items[place.endpoint].role == ROLE_READER;
    pthread_mutex_unlock(&cluster->roles_lock);
    return place;
}

size_t cluster_succession_count(struct cluster *cluster)
{
    pthread_mutex_lock(&cluster->roles_lock);
    const size_t count = cluster->roles.successions.count;
    pthread_mutex_unlock(&cluster->roles_lock);
    return count;
}

struct succession cluster_succession(struct cluster *cluster, size_t index)
{
    pthread_mutex_lock(&cluster->roles_lock);
    const struct succession succession = cluster->roles.successions.items[index];
    pthread_mutex_unlock(&cluster->roles_lock);
    return succession;
}
