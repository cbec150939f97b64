/* Waits for replication: finds out who the writers are, asks each how far it has come, and then
 * asks every other endpoint until it is there. */
#include "base/clock.h"
#include "drivers/cluster/cluster.h"
#include "drivers/cluster/parts.h"

#include <ctype.h>
#include <string.h>

#define RETRY_PAUSE (20 * MILLISECOND)
/* Stands in for the wait where the server refuses the profile's questions. */
#define BLIND_WAIT SECOND

struct asked {
    struct connection *connection;
    struct text position; /* of a writer, kept from try to try so that the goal stands still */
    struct error absence;
};

struct waiting {
    struct cluster *cluster;
    enum catch_up_scope scope;
    struct asked *endpoints;
    bool blind;
    struct error why;
};

static const char *name_of(const struct waiting *waiting, size_t endpoint)
{
    return cluster_endpoint(waiting->cluster, endpoint)->name;
}

static bool blame_lack_of_writer(struct waiting *waiting)
{
    struct text each = {0};
    for (size_t i = 0; i < cluster_endpoint_count(waiting->cluster); i++) {
        text_add(&each, i ? "; " : "");
        if (cluster_role(waiting->cluster, i) == ROLE_ABSENT)
            text_format(&each, "%.200s", waiting->endpoints[i].absence.message);
        else
            text_format(&each, "%s is read-only or a replica", name_of(waiting, i));
    }
    error_format(&waiting->why, ERROR_ENVIRONMENT, "there is no primary (%s)", each.bytes);
    text_free(&each);
    return false;
}

/* An absent endpoint is waited for unless a failover has left it behind. Among several writers it
 * may hold commits that the others lack. */
static bool find_writers(struct waiting *waiting)
{
    struct cluster *cluster = waiting->cluster;
    const size_t count = cluster_endpoint_count(cluster);
    for (size_t i = 0; i < count; i++)
        cluster_look(cluster, i, waiting->endpoints[i].connection, &waiting->endpoints[i].absence);
    const size_t primary = cluster_writer(cluster);
    if (cluster_role(cluster, primary) != ROLE_WRITER)
        return blame_lack_of_writer(waiting);
    const bool needs_all = cluster->roles.several_writers ||
                           (waiting->scope == CATCH_UP_ALL && !cluster_succession_count(cluster));
    for (size_t i = 0; i < count; i++) {
        const enum endpoint_role role = cluster_role(cluster, i);
        if (role == ROLE_RIVAL)
            return error_set(&waiting->why, ERROR_ENVIRONMENT,
                             "there are two primaries, %s and %s, so it cannot be told which "
                             "commits the cluster keeps",
                             name_of(waiting, primary), name_of(waiting, i));
        if (role == ROLE_ABSENT && needs_all)
            return error_set(&waiting->why, ERROR_ENVIRONMENT, "%s",
                             waiting->endpoints[i].absence.message);
    }
    return true;
}

/* Returns true, and gives up knowing, if asking again would not help. */
static bool after_failure(struct waiting *waiting, size_t endpoint, const struct reply *reply,
                          bool for_good)
{
    waiting->blind |= for_good;
    return for_good || error_set(&waiting->why, ERROR_ENVIRONMENT, "%s: %s",
                                 name_of(waiting, endpoint), reply->error);
}

/* The position goes into SQL, so only what log positions and GTID sets consist of is kept. */
static bool read_position(struct waiting *waiting, size_t writer)
{
    const char *query = waiting->cluster->profile->position_query;
    struct asked *asked = &waiting->endpoints[writer];
    if (!query || asked->position.length)
        return true;
    const struct reply *reply = connection_inquire(asked->connection, query);
    /* A writer that has become a standby may lack commits, which final reads would call lost. */
    if (reply->outcome != REPLY_OK)
        return after_failure(waiting, writer, reply,
                             connection_is_open(asked->connection) &&
                                 reply->cause != CAUSE_READ_ONLY);
    for (const char *at = reply_last_value(reply); at && *at; at++)
        if (isalnum((unsigned char)*at) || strchr("/:,.-_", *at))
            text_add_char(&asked->position, *at);
    waiting->blind |= !asked->position.length; /* as without GTIDs */
    return true;
}

static bool reach_position(struct waiting *waiting, size_t endpoint, const struct text *position)
{
    const string_list *statements = &waiting->cluster->profile->caught_up_sql;
    const char *const pairs[] = {"{position}", text_string(position), NULL};
    bool there = true;
    for (size_t i = 0; i < statements->count; i++) {
        char *sql = profile_fill(statements->items[i], pairs);
        const struct reply *reply =
            connection_inquire(waiting->endpoints[endpoint].connection, sql);
        free(sql);
        if (reply->outcome != REPLY_OK)
            return after_failure(waiting, endpoint, reply,
                                 reply->cause == CAUSE_PRIVILEGE ||
                                     reply->cause == CAUSE_BAD_STATEMENT);
        there = reply_is_true(reply);
    }
    return there || error_set(&waiting->why, ERROR_ENVIRONMENT, "%s is still behind",
                              name_of(waiting, endpoint));
}

static bool others_reach(struct waiting *waiting, size_t writer)
{
    const struct text *position = &waiting->endpoints[writer].position;
    bool going = true;
    for (size_t i = 0; going && i < cluster_endpoint_count(waiting->cluster); i++) {
        const enum endpoint_role role = cluster_role(waiting->cluster, i);
        if (i == writer ||
            !(role == ROLE_WRITER || (role == ROLE_READER && waiting->scope == CATCH_UP_ALL)))
            continue;
        going = read_position(waiting, writer);
        if (going && (position->length || !waiting->cluster->profile->position_query))
            going = reach_position(waiting, i, position);
    }
    return going;
}

static bool has_settled(struct waiting *waiting)
{
    bool going = find_writers(waiting);
    for (size_t i = 0; going && i < cluster_endpoint_count(waiting->cluster); i++)
        going = cluster_role(waiting->cluster, i) != ROLE_WRITER || others_reach(waiting, i);
    return going;
}

bool cluster_catch_up(struct cluster *cluster, enum catch_up_scope scope, int64_t timeout,
                      struct error *error)
{
    const int64_t deadline = clock_now() + timeout;
    const size_t count = cluster_endpoint_count(cluster);
    struct waiting waiting = {.cluster = cluster,
                              .scope = scope,
                              .endpoints = memory_zeroed(count, sizeof(struct asked))};
    for (size_t i = 0; i < count; i++)
        waiting.endpoints[i].connection = cluster_helper(cluster, i);
    bool settled;
    for (int64_t pause = MILLISECOND; !(settled = has_settled(&waiting)) && clock_now() < deadline;
         pause += pause < RETRY_PAUSE ? pause : 0)
        clock_sleep(pause);
    for (size_t i = 0; i < count; i++) {
        connection_free(waiting.endpoints[i].connection);
        text_free(&waiting.endpoints[i].position);
    }
    free(waiting.endpoints);
    if (settled && waiting.blind)
        clock_sleep(BLIND_WAIT);
    return settled || error_set(error, ERROR_ENVIRONMENT, "the cluster did not settle: %s",
                                waiting.why.message);
}
