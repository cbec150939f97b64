/* Waits for replication: asks the writer how far it has come, then each endpoint until it is
 * there. */
#include "base/clock.h"
#include "drivers/cluster/cluster.h"
#include "drivers/cluster/parts.h"

#include <ctype.h>
#include <string.h>

#define RETRY_PAUSE (20 * MILLISECOND)
/* Stands in for the wait where the server refuses the profile's questions. */
#define BLIND_WAIT SECOND

enum progress {
    PROGRESS_DONE,
    PROGRESS_NOT_YET,
    PROGRESS_CANNOT_TELL,
};

static enum progress after_failure(const struct reply *reply, bool for_good, const char *name,
                                   struct error *why)
{
    error_format(why, ERROR_ENVIRONMENT, "%s: %s", name, reply->error);
    return for_good ? PROGRESS_CANNOT_TELL : PROGRESS_NOT_YET;
}

/* The position goes into SQL, so only what log positions and GTID sets consist of is kept. */
static enum progress read_position(const struct cluster *cluster, struct connection *writer,
                                   const char *name, struct text *position, struct error *why)
{
    const struct reply *reply = connection_inquire(writer, cluster->profile->position_query);
    /* A writer that has become a standby may lack commits, which final reads would call lost. */
    if (reply->outcome != REPLY_OK)
        return after_failure(reply, connection_is_open(writer) && reply->cause != CAUSE_READ_ONLY,
                             name, why);
    for (const char *at = reply_last_value(reply); at && *at; at++)
        if (isalnum((unsigned char)*at) || strchr("/:,.-_", *at))
            text_add_char(position, *at);
    return position->length ? PROGRESS_DONE : PROGRESS_CANNOT_TELL; /* as without GTIDs */
}

static enum progress reach_position(const struct cluster *cluster, struct connection *connection,
                                    const char *name, struct text *position, struct error *why)
{
    const string_list *statements = &cluster->profile->caught_up_sql;
    const char *const pairs[] = {"{position}", text_string(position), NULL};
    bool there = true;
    for (size_t i = 0; cluster->endpoints.count > 1 && i < statements->count; i++) {
        char *sql = profile_fill(statements->items[i], pairs);
        const struct reply *reply = connection_inquire(connection, sql);
        free(sql);
        if (reply->outcome != REPLY_OK)
            return after_failure(
                reply, reply->cause == CAUSE_PRIVILEGE || reply->cause == CAUSE_BAD_STATEMENT, name,
                why);
        there = reply_is_true(reply);
    }
    error_format(why, ERROR_ENVIRONMENT, "%s is still behind", name);
    return there ? PROGRESS_DONE : PROGRESS_NOT_YET;
}

typedef enum progress step(const struct cluster *cluster, struct connection *connection,
                           const char *name, struct text *position, struct error *why);

static enum progress repeat(struct cluster *cluster, size_t endpoint, step *attempt,
                            struct text *position, int64_t deadline, struct error *why)
{
    struct connection *connection = cluster_helper(cluster, endpoint);
    enum progress progress = PROGRESS_NOT_YET;
    for (int64_t pause = MILLISECOND;; pause += pause < RETRY_PAUSE ? pause : 0) {
        if (connection_is_open(connection) || connection_connect(connection, why))
            progress = attempt(cluster, connection, cluster->endpoints.items[endpoint].name,
                               position, why);
        if (progress != PROGRESS_NOT_YET || clock_now() >= deadline)
            break;
        clock_sleep(pause);
    }
    connection_free(connection);
    return progress;
}

bool cluster_catch_up(struct cluster *cluster, int64_t timeout, struct error *error)
{
    const int64_t deadline = clock_now() + timeout;
    struct text position = {0};
    struct error why = {0};
    enum progress progress = PROGRESS_DONE;
    if (cluster->profile->position_query && cluster->endpoints.count > 1)
        progress =
            repeat(cluster, cluster_writer(cluster), read_position, &position, deadline, &why);
    for (size_t i = 0; progress == PROGRESS_DONE && i < cluster->endpoints.count; i++)
        progress = repeat(cluster, i, reach_position, &position, deadline, &why);
    text_free(&position);
    if (progress == PROGRESS_CANNOT_TELL)
        clock_sleep(BLIND_WAIT);
    return progress != PROGRESS_NOT_YET ||
           error_set(error, ERROR_ENVIRONMENT, "the cluster did not settle within %g s: %s",
                     (double)timeout / SECOND, why.message);
}
