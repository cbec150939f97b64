#include "drivers/cluster/connection.h"

#include "base/clock.h"
#include "base/secret.h"
#include "drivers/clients/session.h"

#include <string.h>

#define DEFAULT_TIMEOUT (30 * SECOND)
#define DEFAULT_LOCK_TIMEOUT (2 * SECOND)
/* Where deadlocks are found slowly, giving up on locks this soon keeps a run going. */
#define DEFAULT_BRIEF_LOCK_TIMEOUT (100 * MILLISECOND)

enum phase {
    PHASE_IDLE,
    PHASE_TRANSACTION,
    PHASE_FAILED, /* in a transaction that can only be rolled back */
};

struct connection {
    struct route route;
    struct connection_settings settings;
    char *begin;
    const char *after_begin; /* may be NULL */
    enum isolation reported;
    enum phase phase;
    struct session session;
};

struct connection *connection_create(const struct route *route,
                                     const struct connection_settings *settings)
{
    const struct profile *profile = route->profile;
    struct connection *connection = memory_zeroed(1, sizeof *connection);
    connection->route = *route;
    connection->settings = *settings;
    connection_set_timeout(connection, settings->timeout);
    if (route->endpoint->read_only && settings->isolation > profile->replica_isolation)
        connection->settings.isolation = profile->replica_isolation;
    connection->begin = profile_level_sql(profile->begin, connection->settings.isolation);
    connection->session.deadlines = route->deadlines;
    return connection;
}

void connection_free(struct connection *connection)
{
    if (!connection)
        return;
    session_close(&connection->session);
    free(connection->begin);
    free(connection);
}

static struct reply *ask(struct connection *connection, const char *sql)
{
    return session_ask(&connection->session, sql, connection->settings.timeout);
}

static bool blame_statement(const struct connection *connection, const char *sql,
                            struct error *error)
{
    enum { SHOWN = 60 };
    const struct reply *reply = &connection->session.reply;
    const bool secret = secret_is_suspected(sql);
    /* The server's message may quote the statement. */
    const char *cause = secret && *reply->code ? reply->code : reply->error;
    const int shown = secret ? (int)strcspn(sql, " '\"") : SHOWN;
    return error_set(error, ERROR_ENVIRONMENT, "%s: %.*s%s failed: %s%s",
                     connection->route.endpoint->name, shown, sql,
                     strlen(sql) > (size_t)shown ? "..." : "", cause,
                     reply->cause == CAUSE_PRIVILEGE ? "; grant the account this privilege" : "");
}

static bool set_up_with(struct connection *connection, const char *sql, struct error *error)
{
    return ask(connection, sql)->outcome == REPLY_OK || blame_statement(connection, sql, error);
}

static bool set_up_from_profile(struct connection *connection, const char *pattern,
                                struct error *error)
{
    const int64_t wanted = connection->settings.lock_timeout;
    char *sql = profile_session_sql(pattern, connection->settings.isolation,
                                    wanted ? wanted : DEFAULT_LOCK_TIMEOUT,
                                    wanted ? wanted : DEFAULT_BRIEF_LOCK_TIMEOUT);
    const bool done = set_up_with(connection, sql, error);
    free(sql);
    return done;
}

/* Stops at the first that the server takes. It may take none. */
static bool try_alternatives(struct connection *connection, const string_list *alternatives,
                             struct error *error)
{
    struct error refusal;
    for (size_t i = 0; i < alternatives->count; i++) {
        if (set_up_from_profile(connection, alternatives->items[i], &refusal))
            break;
        if (!connection_is_open(connection)) {
            *error = refusal;
            return false;
        }
    }
    return true;
}

static bool choose_schema(struct connection *connection, struct error *error)
{
    const char *schema = connection->route.endpoint->address.fields[ADDRESS_SCHEMA];
    if (!schema)
        return true;
    struct text sql = {0};
    text_add(&sql, "SELECT set_config('search_path', E'");
    for (; *schema; schema++)
        text_format(&sql, "%s%c", strchr("'\\", *schema) ? "\\" : "", *schema);
    text_add(&sql, "', false)");
    const bool done = set_up_with(connection, sql.bytes, error);
    text_free(&sql);
    return done;
}

/* Asks inside a transaction, since the statement that begins one may name a level too. */
static bool read_isolation(struct connection *connection, struct error *error)
{
    const string_list *queries = &connection->route.profile->isolation_queries;
    struct error failure = {ERROR_INPUT, "the profile has no isolation-query"};
    for (size_t i = 0; i < queries->count && connection_is_open(connection); i++) {
        if (!set_up_with(connection, connection->begin, error))
            return false;
        bool known = set_up_with(connection, queries->items[i], &failure);
        const char *level = reply_last_value(&connection->session.reply);
        if (known && !isolation_parse(level ? level : "", &connection->reported, &failure))
            known =
                error_set(&failure, ERROR_ENVIRONMENT, "the server reports an %s", failure.message);
        if (connection_is_open(connection) && !set_up_with(connection, "ROLLBACK", error))
            return false;
        if (known)
            return true;
    }
    *error = failure;
    return false;
}

static bool try_optional(struct connection *connection, char *sql, struct error *error)
{
    return try_alternatives(connection, &(string_list){.items = &sql, .count = 1}, error);
}

static bool try_after_begin(struct connection *connection, struct error *error)
{
    char *sql = connection->route.profile->after_begin;
    const bool going = !sql || try_optional(connection, sql, error);
    connection->after_begin = connection->session.reply.outcome == REPLY_OK ? sql : NULL;
    return going;
}

/* The user's SQL comes last, so that it can override the profile's. */
static bool set_up(struct connection *connection, struct error *error)
{
    const struct profile *profile = connection->route.profile;
    const string_list *own = connection->route.connection_sql;
    bool going = choose_schema(connection, error);
    for (size_t i = 0; going && i < profile->connection_sql.count; i++)
        going = set_up_from_profile(connection, profile->connection_sql.items[i], error);
    for (size_t i = 0; going && i < profile->optional_sql.count; i++)
        going = try_alternatives(connection, &profile->optional_sql.items[i], error);
    for (size_t i = 0; going && i < profile->after_begin_needs.count; i++)
        going = try_optional(connection, profile->after_begin_needs.items[i], error);
    going = going && set_up_from_profile(connection, profile->set_isolation, error);
    for (size_t i = 0; going && i < own->count; i++)
        going = set_up_with(connection, own->items[i], error);
    return going && try_after_begin(connection, error) && read_isolation(connection, error);
}

bool connection_connect(struct connection *connection, struct error *error)
{
    const struct route *route = &connection->route;
    connection->phase = PHASE_IDLE;
    if (!session_open(&connection->session, &route->endpoint->address, route->connect_timeout,
                      error))
        return error_prefix(error, "cannot connect to %s", route->endpoint->name);
    /* A timeout that was made short for the workload must not fail a new session's first words. */
    const int64_t timeout = connection->settings.timeout;
    if (timeout < route->connect_timeout)
        connection->settings.timeout = route->connect_timeout;
    const bool ready = set_up(connection, error);
    connection->settings.timeout = timeout;
    if (!ready)
        session_close(&connection->session);
    return ready;
}

bool connection_is_open(const struct connection *connection)
{
    return connection->session.link != NULL;
}

uint64_t connection_id(const struct connection *connection)
{
    return connection->session.id;
}

enum isolation connection_isolation(const struct connection *connection)
{
    return connection->reported;
}

const char *connection_begin_sql(const struct connection *connection)
{
    return connection->begin;
}

void connection_set_timeout(struct connection *connection, int64_t timeout)
{
    connection->settings.timeout = timeout ? timeout : DEFAULT_TIMEOUT;
}

static const struct reply *refuse_after_failure(struct connection *connection)
{
    return session_fail(&connection->session, REPLY_ABORTED,
                        connection_is_open(connection) ? CAUSE_OTHER : CAUSE_CONNECTION_LOST,
                        "not sent: an earlier statement of the transaction failed");
}

/* MySQL undoes only the statement after some errors, and would commit the rest. */
static const struct reply *ask_in_transaction(struct connection *connection, const char *sql)
{
    if (connection->phase == PHASE_FAILED)
        return refuse_after_failure(connection);
    struct reply *reply = ask(connection, sql);
    if (reply->outcome != REPLY_OK) {
        reply->outcome = REPLY_ABORTED;
        connection->phase = PHASE_FAILED;
    }
    return reply;
}

/* For a statement that commits if it succeeds. */
static const struct reply *ask_committing(struct connection *connection, const char *sql)
{
    struct reply *reply = ask(connection, sql);
    if (reply->outcome != REPLY_UNKNOWN)
        return reply;
    if (profile_means_aborted(connection->route.profile, reply))
        reply->outcome = REPLY_ABORTED;
    else
        session_close(&connection->session);
    return reply;
}

const struct reply *connection_begin(struct connection *connection)
{
    /* On MySQL, BEGIN would commit what is open. */
    if (connection->phase != PHASE_IDLE)
        connection_rollback(connection);
    connection->phase = PHASE_TRANSACTION;
    const struct reply *reply = ask_in_transaction(connection, connection->begin);
    return reply->outcome == REPLY_OK && connection->after_begin
               ? ask_in_transaction(connection, connection->after_begin)
               : reply;
}

const struct reply *connection_execute(struct connection *connection, const char *sql)
{
    return connection->phase == PHASE_IDLE ? ask_committing(connection, sql)
                                           : ask_in_transaction(connection, sql);
}

const struct reply *connection_commit(struct connection *connection)
{
    if (connection->phase == PHASE_FAILED) {
        connection_rollback(connection);
        return refuse_after_failure(connection);
    }
    connection->phase = PHASE_IDLE;
    const struct reply *reply = ask_committing(connection, "COMMIT");
    if (reply->outcome == REPLY_OK && connection->session.answer.rolled_back)
        return session_fail(&connection->session, REPLY_ABORTED, CAUSE_OTHER,
                            "COMMIT was answered with ROLLBACK");
    return reply;
}

const struct reply *connection_rollback(struct connection *connection)
{
    connection->phase = PHASE_IDLE;
    struct reply *reply = ask(connection, "ROLLBACK");
    if (reply->outcome != REPLY_OK) {
        reply->outcome = REPLY_ABORTED;
        session_close(&connection->session);
    }
    return reply;
}

const struct reply *connection_commit_cut(struct connection *connection, enum commit_cut cut)
{
    const bool send = cut == CUT_AFTER_COMMIT && connection->phase != PHASE_FAILED;
    connection->phase = PHASE_IDLE;
    return session_abandon(&connection->session, send ? "COMMIT" : NULL,
                           connection->settings.timeout);
}

void connection_cut(struct connection *connection)
{
    deadlines_cut(connection->session.deadlines, &connection->session.deadline);
}

const struct reply *connection_inquire(struct connection *connection, const char *sql)
{
    struct reply *reply = ask(connection, sql);
    if (reply->outcome != REPLY_OK)
        reply->outcome = REPLY_ABORTED;
    return reply;
}

enum lock_wait connection_lock_wait(struct connection *monitor, uint64_t id)
{
    if (!monitor->route.profile->shows_lock_waits || !connection_is_open(monitor))
        return LOCK_WAIT_UNKNOWN;
    const struct driver *driver = monitor->session.driver;
    struct text sql = {0};
    driver->add_lock_query(&sql, id);
    const struct reply *reply = connection_inquire(monitor, sql.bytes);
    text_free(&sql);
    return reply->outcome == REPLY_OK ? driver->read_lock_wait(reply, id) : LOCK_WAIT_UNKNOWN;
}
