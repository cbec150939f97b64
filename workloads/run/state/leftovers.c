#include "workloads/run/state/leftovers.h"

#include "base/clock.h"

#define PATIENCE SECOND

void leftovers_init(struct leftovers *leftovers)
{
    *leftovers = (struct leftovers){0};
    pthread_mutex_init(&leftovers->lock, NULL);
}

void leftovers_free(struct leftovers *leftovers)
{
    for (size_t i = 0; i < leftovers->all.count; i++)
        free(leftovers->all.items[i].sql);
    vector_free(&leftovers->all);
    pthread_mutex_destroy(&leftovers->lock);
}

static void put(struct leftovers *leftovers, struct leftover leftover)
{
    pthread_mutex_lock(&leftovers->lock);
    vector_push(&leftovers->all, leftover);
    pthread_mutex_unlock(&leftovers->lock);
}

void leftovers_add(struct leftovers *leftovers, size_t endpoint, const char *sql)
{
    put(leftovers, (struct leftover){memory_string(sql), endpoint, 0});
}

static bool is_gone(struct leftover *leftover, struct connection *helper)
{
    if (connection_inquire(helper, leftover->sql)->outcome == REPLY_OK)
        return true;
    if (!connection_is_open(helper))
        return false;
    if (!leftover->first_refused)
        leftover->first_refused = clock_now();
    return clock_now() - leftover->first_refused > PATIENCE;
}

bool leftovers_sweep(struct leftovers *leftovers, const struct cluster *cluster)
{
    pthread_mutex_lock(&leftovers->lock);
    __typeof__(leftovers->all) taken = leftovers->all;
    leftovers->all = (__typeof__(taken)){0};
    pthread_mutex_unlock(&leftovers->lock);
    const size_t endpoints = cluster_endpoint_count(cluster);
    struct connection **helpers = memory_zeroed(endpoints, sizeof(struct connection *));
    bool clean = true;
    for (size_t i = 0; i < taken.count; i++) {
        struct leftover leftover = taken.items[i];
        /* After a failover, the new primary has it. */
        const size_t at = cluster_endpoint(cluster, leftover.endpoint)->read_only
                              ? cluster_writer(cluster)
                              : leftover.endpoint;
        if (!helpers[at]) {
            helpers[at] = cluster_helper(cluster, at);
            connection_connect(helpers[at], &(struct error){0});
        }
        if (is_gone(&leftover, helpers[at])) {
            free(leftover.sql);
        } else {
            put(leftovers, leftover);
            clean = false;
        }
    }
    for (size_t i = 0; i < endpoints; i++)
        connection_free(helpers[i]);
    free(helpers);
    vector_free(&taken);
    return clean;
}
