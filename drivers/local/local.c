#include "drivers/local/local.h"

#include "base/clock.h"
#include "base/name.h"
#include "base/system/file.h"
#include "drivers/clients/session.h"

#include <string.h>
#include <unistd.h>

#define STOP_TIMEOUT (20 * SECOND)
#define READY_PERIOD (20 * MILLISECOND)

static const struct local_kind kinds[] = {
    {"local:postgres", PROTOCOL_POSTGRES, &postgres_recipe, 1, {"postgres"}},
    {"local:mariadb", PROTOCOL_MYSQL, &mariadb_recipe, 1, {"mariadb"}},
    {"local:postgres-replica", PROTOCOL_POSTGRES, &postgres_recipe, 2, {"primary", "standby"}},
    {"local:galera", PROTOCOL_MYSQL, &galera_recipe, 3, {"node1", "node2", "node3"}},
};

const struct local_kind *local_find_kind(const char *target, struct error *error)
{
    if (name_equal(target, "local:postgresql"))
        return &kinds[0];
    const char *names[COUNT_OF(kinds)];
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        names[i] = kinds[i].name;
    size_t index;
    return name_choose("target", target, names, COUNT_OF(names), &index, error) ? &kinds[index]
                                                                                : NULL;
}

/* The user's settings come after the recipe's, and so override them. */
static bool launch(struct local *local, size_t index, struct error *error)
{
    struct local_node *node = &local->nodes[index];
    const string_list *settings = local->options.server_settings;
    string_list command = {0};
    string_list_extend(&command, &node->command);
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

static bool serves(const struct local *local, size_t index, struct error *why)
{
    struct session session = {.deadlines = local->options.deadlines};
    bool ready = session_open(&session, &local->addresses.items[index], 2 * SECOND, why);
    if (ready && !reply_is_true(session_ask(&session, local->kind->recipe->ready_query, SECOND)))
        ready = error_set(why, ERROR_ENVIRONMENT, "it has not joined its cluster");
    session_close(&session);
    return ready;
}

static bool await_service(struct local *local, size_t index, struct error *error)
{
    struct local_node *node = &local->nodes[index];
    const int64_t deadline = clock_now() + LOCAL_START_TIMEOUT;
    struct error why;
    while (!serves(local, index, &why)) {
        if (supervised_wait(&node->program, READY_PERIOD, NULL))
            return local_blame_log(node->name, "did not start", node->log, error);
        if (clock_now() >= deadline)
            return error_set(error, ERROR_ENVIRONMENT, "%s did not start within %d s: %s",
                             node->name, (int)(LOCAL_START_TIMEOUT / SECOND), why.message);
    }
    if (local->kind->recipe->after_start)
        local->kind->recipe->after_start(node);
    return true;
}

static bool locate_node(struct local *local, const struct local_node *node, struct error *error)
{
    struct text printable = {0};
    const bool parsed = address_parse(node->url, &local->addresses, &printable, error);
    text_free(&printable);
    if (parsed) {
        address_set(&vector_last(&local->addresses), ADDRESS_NODE, node->name);
        vector_last(&local->addresses).ignore_user_settings = true;
    }
    return parsed;
}

/* No argument keeps libpq from PGSERVICE or PGTZ, and a service's hostaddr would lead to another
 * server. */
static void hide_libpq_variables(struct local *local)
{
    for (char **entry = environ; *entry; entry++) {
        const char *equals = strchr(*entry, '=');
        if (!equals || strncmp(*entry, "PG", 2) != 0)
            continue;
        string_list_format(&local->hidden, "%.*s", (int)(equals - *entry), *entry);
        string_list_add(&local->hidden, equals + 1);
    }
    for (size_t i = 0; i < local->hidden.count; i += 2)
        unsetenv(local->hidden.items[i]);
}

static void restore_variables(struct local *local)
{
    for (size_t i = 0; i < local->hidden.count; i += 2)
        setenv(local->hidden.items[i], local->hidden.items[i + 1], false);
    string_list_free(&local->hidden);
}

static bool bring_up(struct local *local, struct error *error)
{
    const struct recipe *recipe = local->kind->recipe;
    if (!driver_find(local->kind->protocol, error) ||
        !supervisor_create(&local->supervisor, recipe->account, error))
        return false;
    for (size_t i = 0; i < local->kind->node_count; i++) {
        struct local_node *node = &local->nodes[i];
        struct text log = {0};
        node->name = local->kind->node_names[i];
        node->data = file_join(local->supervisor.folder, node->name);
        text_format(&log, "%s.log", node->data);
        node->log = text_take(&log);
    }
    bool going = recipe->install(local, error);
    for (size_t i = 0; going && i < local->kind->node_count; i++)
        going = locate_node(local, &local->nodes[i], error) && launch(local, i, error);
    for (size_t i = 0; going && i < local->kind->node_count; i++)
        going = await_service(local, i, error);
    return going;
}

struct local *local_start(const char *target, struct local_options options, struct error *error)
{
    const struct local_kind *kind = local_find_kind(target, error);
    if (!kind)
        return NULL;
    struct local *local = memory_zeroed(1, sizeof *local);
    *local = (struct local){.kind = kind, .options = options, .port_claim = -1};
    pthread_mutex_init(&local->mutex, NULL);
    if (kind->protocol == PROTOCOL_POSTGRES)
        hide_libpq_variables(local);
    if (bring_up(local, error))
        return local;
    error_prepend(error, "%s", kind->name);
    local_remove(local);
    return NULL;
}

void local_remove(struct local *local)
{
    if (!local)
        return;
    for (size_t i = 0; i < local->kind->node_count; i++) {
        struct local_node *node = &local->nodes[i];
        supervised_kill(&node->program);
        free(node->data);
        free(node->log);
        free(node->url);
        string_list_free(&node->command);
    }
    supervisor_free(&local->supervisor);
    restore_variables(local);
    if (local->port_claim >= 0)
        close(local->port_claim);
    address_list_free(&local->addresses);
    pthread_mutex_destroy(&local->mutex);
    free(local);
}

static bool restart(struct local *local, size_t index, struct error *error)
{
    struct supervised *program = &local->nodes[index].program;
    supervised_resume(program);
    supervised_signal(program, local->kind->recipe->stop_signal);
    if (!supervised_wait(program, STOP_TIMEOUT, NULL))
        supervised_kill(program);
    return launch(local, index, error) && await_service(local, index, error);
}

bool local_act(struct local *local, size_t node, enum node_action action, struct error *error)
{
    struct supervised *program = &local->nodes[node].program;
    bool done = true;
    pthread_mutex_lock(&local->mutex);
    switch (action) {
    case NODE_KILL:
        supervised_kill(program);
        break;
    case NODE_RESTART:
        done = restart(local, node, error);
        break;
    case NODE_PAUSE:
        supervised_pause(program);
        break;
    case NODE_RESUME:
        supervised_resume(program);
        break;
    }
    pthread_mutex_unlock(&local->mutex);
    return done;
}
