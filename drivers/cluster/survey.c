/* Learns from the servers what they are and what they promise. */
#include "base/clock.h"
#include "drivers/clients/session.h"
#include "drivers/cluster/cluster.h"
#include "drivers/cluster/parts.h"

#include <string.h>

#define QUERY_TIMEOUT (30 * SECOND)

static bool any_value_contains(const struct reply *reply, const char *text)
{
    for (size_t i = 0; i < reply->rows * reply->columns; i++)
        if (reply->values[i] && strcasestr(reply->values[i], text))
            return true;
    return false;
}

static bool matches(const struct profile *profile, const char *version, struct session *session)
{
    bool named = profile->detect_version.count == 0;
    for (size_t i = 0; i < profile->detect_version.count; i++)
        named = named || strcasestr(version, profile->detect_version.items[i]);
    if (!named || !profile->detect_query)
        return named;
    const struct reply *reply = session_ask(session, profile->detect_query, QUERY_TIMEOUT);
    return profile->detect_contains ? any_value_contains(reply, profile->detect_contains)
                                    : reply_is_true(reply);
}

static bool detect_profile(struct cluster *cluster, const char *version, struct session *session,
                           struct error *error)
{
    for (const struct profile_source *source = profile_sources; source->name; source++) {
        struct profile *profile = profile_load(source->name, error), *best = cluster->profile;
        if (!profile)
            return false;
        const bool better = profile->protocol == cluster->endpoints.items[0].address.protocol &&
                            (!best || profile->detect_priority > best->detect_priority) &&
                            matches(profile, version, session);
        cluster->profile = better ? profile : best;
        profile_free(better ? best : profile);
    }
    /* A query that got no answer must not pass for a no. */
    return (cluster->profile && session->link) ||
           error_set(error, ERROR_ENVIRONMENT, "cannot tell which profile fits: %s",
                     session->reply.error);
}

static char *describe_server(const struct profile *profile, const char *version)
{
    const char *number =
        profile->version_after ? strcasestr(version, profile->version_after) : NULL;
    number = number ? number : version;
    number += strcspn(number, "0123456789");
    const int length = (int)strspn(number, "0123456789.");
    struct text server = {0};
    text_format(&server, "%s%s%.*s", profile->product, length ? " " : "", length, number);
    return text_take(&server);
}

static bool identify(struct cluster *cluster, const struct endpoint *endpoint, bool detects,
                     struct session *session, struct error *error)
{
    if (!driver_find(endpoint->address.protocol, error))
        return false;
    if (!session_open(session, &endpoint->address, cluster->options.connect_timeout, error))
        return error_prefix(error, "cannot connect to %s", endpoint->name);
    const struct reply *reply = session_ask(session, "SELECT version()", QUERY_TIMEOUT);
    if (!reply_last_value(reply))
        return error_set(error, ERROR_ENVIRONMENT, "%s does not tell its version: %s",
                         endpoint->name, reply->error);
    char *version = memory_string(reply_last_value(reply));
    const uint64_t priority = cluster->profile ? cluster->profile->detect_priority : 0;
    const bool known = !detects || detect_profile(cluster, version, session, error);
    if (known && (!cluster->server || cluster->profile->detect_priority > priority)) {
        free(cluster->server);
        cluster->server = describe_server(cluster->profile, version);
    }
    free(version);
    return known;
}

/* The first endpoint may be a plain replica of a cluster that promises less. */
bool cluster_identify(struct cluster *cluster, struct error *error)
{
    const bool detects = !cluster->profile;
    bool known = true;
    for (size_t i = 0; known && i < (detects ? cluster->endpoints.count : 1); i++) {
        struct session session = {.deadlines = cluster->deadlines};
        known = identify(cluster, &cluster->endpoints.items[i], detects, &session, error);
        session_close(&session);
    }
    return known;
}

/* A setting that this release lacks, or that the account may not see, is left out. */
static void read_settings(struct cluster *cluster, struct connection *connection)
{
    const struct profile *profile = cluster->profile;
    for (size_t i = 0; profile->setting_query && i < profile->report_settings.count; i++) {
        const char *name = profile->report_settings.items[i];
        char *sql = profile_fill(profile->setting_query, (const char *[]){"{name}", name, NULL});
        const char *value = reply_last_value(connection_inquire(connection, sql));
        if (value)
            string_list_format(&cluster->settings, "%s=%s", name, value);
        free(sql);
    }
}

static bool find_roles(struct cluster *cluster, struct connection *const *helpers,
                       struct error *error)
{
    for (size_t i = 0; i < cluster->endpoints.count; i++) {
        struct member member = {.declared = cluster->endpoints.items[i].address.role};
        if (!connection_connect(helpers[i], error) ||
            !connection_standing(helpers[i], &member.standing, error))
            return false;
        vector_push(&cluster->roles.members, member);
    }
    if (!roles_start(&cluster->roles, error))
        return false;
    cluster_publish_roles(cluster);
    return true;
}

static bool holds_on_every_writer(const struct cluster *cluster, struct connection *const *helpers,
                                  const char *query)
{
    for (size_t i = 0; i < cluster->endpoints.count; i++)
        if (!cluster->endpoints.items[i].read_only &&
            !reply_is_true(connection_inquire(helpers[i], query)))
            return false;
    return true;
}

/* An exception changes a promise, but does not give the server a level that it lacks. */
static void override_promises(struct cluster *cluster, const struct promises *levels,
                              const struct promises *guarantees)
{
    for (size_t i = 0; i < ISOLATION_COUNT; i++) {
        if (levels->levels[i] && cluster->promises[i])
            cluster->promises[i] = levels->levels[i];
        if (guarantees->levels[i])
            cluster->guarantees[i] = guarantees->levels[i];
    }
}

static void settle_promises(struct cluster *cluster, struct connection *const *helpers)
{
    const struct profile *profile = cluster->profile;
    for (size_t i = 0; i < ISOLATION_COUNT; i++) {
        cluster->promises[i] = profile->promises.levels[i];
        cluster->guarantees[i] = profile->guarantees.levels[i];
    }
    bool replicas = false;
    for (size_t i = 0; i < cluster->endpoints.count; i++)
        replicas |= cluster->endpoints.items[i].read_only;
    const struct promises none = {0};
    /* A rule may know that the guarantees are fewer still. */
    if (replicas)
        override_promises(cluster, &none, &profile->replica_guarantees);
    for (size_t i = 0; i < profile->promise_rules.count; i++) {
        const struct promise_rule *rule = &profile->promise_rules.items[i];
        if (holds_on_every_writer(cluster, helpers, rule->when))
            override_promises(cluster, &rule->promises, &rule->guarantees);
    }
    if (replicas)
        override_promises(cluster, &profile->replica_promises, &none);
}

/* Asks over ordinary connections, so that what the connection SQL sets is seen. */
bool cluster_survey(struct cluster *cluster, struct error *error)
{
    const size_t count = cluster->endpoints.count;
    struct connection **helpers = memory_zeroed(count, sizeof(struct connection *));
    for (size_t i = 0; i < count; i++)
        helpers[i] = cluster_helper(cluster, i);
    bool going = find_roles(cluster, helpers, error);
    if (going) {
        settle_promises(cluster, helpers);
        read_settings(cluster, helpers[cluster_writer(cluster)]);
    }
    for (size_t i = 0; i < count; i++) {
        going = going && (connection_is_open(helpers[i]) ||
                          error_set(error, ERROR_ENVIRONMENT, "%s stopped answering",
                                    cluster->endpoints.items[i].name));
        connection_free(helpers[i]);
    }
    free(helpers);
    return going;
}
