/* The questions go in a transaction, which a proxy that routes each statement sends where it sends
 * the workload. */
#include "drivers/cluster/standing.h"

#include "base/map.h"

#include <string.h>

struct inquiry {
    struct session *session;
    const struct profile *profile;
    int64_t timeout;
};

static const struct reply *ask(struct inquiry inquiry, const char *sql)
{
    return session_ask(inquiry.session, sql, inquiry.timeout);
}

static bool holds(struct inquiry inquiry, const char *sql)
{
    return sql && reply_is_true(ask(inquiry, sql));
}

static enum replication ask_replication(struct inquiry inquiry)
{
    const string_list *sources = &inquiry.profile->replica_source_queries;
    if (holds(inquiry, inquiry.profile->replica_running_query))
        return REPLICATION_RUNNING;
    for (size_t i = 0; i < sources->count; i++) {
        const struct reply *reply = ask(inquiry, sources->items[i]);
        if (reply->outcome == REPLY_OK)
            return reply->rows ? REPLICATION_LIKELY : REPLICATION_NONE;
    }
    if (holds(inquiry, inquiry.profile->replica_guess_query))
        return REPLICATION_LIKELY;
    return sources->count ? REPLICATION_HIDDEN : REPLICATION_NONE;
}

static uint64_t ask_identity(struct inquiry inquiry)
{
    const char *query = inquiry.profile->identity_query;
    const char *name = query ? reply_last_value(ask(inquiry, query)) : NULL;
    return name ? map_hash(name, strlen(name)) | 1 : 0;
}

/* A failure of BEGIN or ROLLBACK means that the server serves nobody. */
static bool bracket(struct inquiry inquiry, const char *sql)
{
    if (inquiry.session->link && ask(inquiry, sql)->outcome != REPLY_OK)
        session_close(inquiry.session);
    return inquiry.session->link != NULL;
}

bool standing_ask(struct session *session, const struct profile *profile, int64_t timeout,
                  struct standing *standing)
{
    const struct inquiry inquiry = {session, profile, timeout};
    *standing = (struct standing){0};
    if (!bracket(inquiry, "BEGIN"))
        return false;
    standing->read_only = holds(inquiry, profile->read_only_query);
    if (!standing->read_only)
        standing->replication = ask_replication(inquiry);
    standing->identity = ask_identity(inquiry);
    return bracket(inquiry, "ROLLBACK");
}

uint64_t standing_ask_identity(struct session *session, const struct profile *profile,
                               int64_t timeout)
{
    const struct inquiry inquiry = {session, profile, timeout};
    const uint64_t identity = bracket(inquiry, "BEGIN") ? ask_identity(inquiry) : 0;
    return bracket(inquiry, "ROLLBACK") ? identity : 0;
}
