#include "drivers/local/node.h"

#include "base/clock.h"

#include <string.h>

#define STOP_TIMEOUT (20 * SECOND)
#define LOOK_PERIOD (20 * MILLISECOND)
#define LOOK_TIMEOUT (2 * SECOND)

/* The user's settings come after the recipe's, and so override them. */
bool node_launch(struct local *local, size_t index, struct error *error)
{
    struct local_node *node = &local->nodes[index];
    const string_list *settings = local->options.server_settings;
    const char *const *as_replica = local->kind->recipe->replica_arguments;
    string_list command = {0};
    string_list_extend(&command, &node->command);
    if (as_replica && index != local->primary)
        local_add_arguments(&command, as_replica);
    for (size_t i = 0; i < settings->count; i++) {
        const char *setting = settings->items[i], *value = strchr(setting, '=') + 1;
        string_list_format(&command, "--%.*s=%s", (int)strcspn(setting, " ="), setting,
                           value + strspn(value, " "));
    }
    const bool started =
        supervisor_start(&local->supervisor, command.items, node->log, &node->program, error);
    string_list_free(&command);
    return started;
}

static bool ask_within(const struct local *local, size_t index, const char *sql, int64_t timeout,
                       struct session *session, struct error *error)
{
    *session = (struct session){.deadlines = local->options.deadlines};
    if (!session_open(session, &local->nodes[index].admin, timeout, error))
        return false;
    const struct reply *reply = session_ask(session, sql, timeout);
    return reply->outcome == REPLY_OK || error_set(error, ERROR_ENVIRONMENT, "%s", reply->error);
}

bool node_await(struct local *local, size_t index, const char *query, const char *goal,
                struct error *error)
{
    struct local_node *node = &local->nodes[index];
    const int64_t deadline = clock_now() + LOCAL_START_TIMEOUT;
    for (;;) {
        struct session session;
        struct error why;
        const bool answered = ask_within(local, index, query, LOOK_TIMEOUT, &session, &why);
        const bool reached = answered && reply_is_true(&session.reply);
        session_close(&session);
        if (reached)
            return true;
        if (supervised_wait(&node->program, LOOK_PERIOD, NULL)) {
            local_quote_log(node->log, error);
            return error_prefix(error, "%s did not %s", node->name, goal);
        }
        if (clock_now() >= deadline)
            return error_set(error, ERROR_ENVIRONMENT, "%s did not %s within %d s%s%s", node->name,
                             goal, (int)(LOCAL_START_TIMEOUT / SECOND), answered ? "" : ": ",
                             answered ? "" : why.message);
    }
}

bool node_await_service(struct local *local, size_t index, struct error *error)
{
    const struct recipe *recipe = local->kind->recipe;
    if (!node_await(local, index, recipe->ready_query, "start", error))
        return false;
    if (recipe->after_start)
        recipe->after_start(&local->nodes[index]);
    return true;
}

bool node_start(struct local *local, size_t index, struct error *error)
{
    return node_launch(local, index, error) && node_await_service(local, index, error);
}

bool node_stop(struct local *local, size_t index)
{
    struct supervised *program = &local->nodes[index].program;
    const struct recipe *recipe = local->kind->recipe;
    bool clean = false;
    supervised_resume(program);
    for (const char *const *sql = recipe->leave_sql; sql && *sql && program->keeper; sql++) {
        struct session session;
        struct error ignored; /* the node is stopped either way */
        ask_within(local, index, *sql, STOP_TIMEOUT, &session, &ignored);
        session_close(&session);
    }
    supervised_signal(program, recipe->stop_signal);
    if (!supervised_wait(program, STOP_TIMEOUT, &clean))
        supervised_kill(program);
    return clean;
}

bool node_erase(struct local *local, size_t index, struct error *error)
{
    return local_run(local, (const char *[]){"/bin/rm", "-rf", local->nodes[index].data, NULL},
                     error);
}

bool node_ask(const struct local *local, size_t index, const char *sql, struct session *session,
              struct error *error)
{
    /* Only the statement's first words are shown, as a password may follow. */
    const size_t verb = strcspn(sql, " ");
    const size_t shown = sql[verb] ? verb + 1 + strcspn(sql + verb + 1, " (") : verb;
    return ask_within(local, index, sql, LOCAL_START_TIMEOUT, session, error) ||
           error_prefix(error, "%.*s failed on %s", (int)shown, sql, local->nodes[index].name);
}

bool node_execute(const struct local *local, size_t index, const char *sql, struct error *error)
{
    struct session session;
    const bool done = node_ask(local, index, sql, &session, error);
    session_close(&session);
    return done;
}

bool node_execute_all(const struct local *local, size_t index, const char *const *statements,
                      struct error *error)
{
    for (; *statements; statements++)
        if (!node_execute(local, index, *statements, error))
            return false;
    return true;
}

bool node_read(const struct local *local, size_t index, const char *query, struct text *answer,
               struct error *error)
{
    struct session session;
    const bool done = node_ask(local, index, query, &session, error);
    if (done && reply_last_value(&session.reply))
        text_add(answer, reply_last_value(&session.reply));
    session_close(&session);
    return done;
}
