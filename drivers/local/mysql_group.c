/* local:mysql-group: three members of a Group Replication group. They talk over their SQL ports,
 * because the group's own transport would listen on every address of the machine. */
#include "base/clock.h"
#include "base/name.h"
#include "drivers/local/binlog.h"
#include "drivers/local/mysql_server.h"
#include "drivers/local/node.h"

#include <signal.h>
#include <string.h>

#define MEMBERS "performance_schema.replication_group_members"
#define LOOK_PERIOD (50 * MILLISECOND)

static void describe_member(struct local *local, size_t index)
{
    static const char *const settings[] = {
        "--plugin-load-add=group_replication.so",
        "--super-read-only=ON", /* until the group makes it a primary */
        "--report-host=127.0.0.1",
        "--group-replication-start-on-boot=OFF",
        "--group-replication-communication-stack=MYSQL",
        "--group-replication-ssl-mode=REQUIRED",
        "--group-replication-recovery-use-ssl=ON",
        "--group-replication-recovery-reconnect-interval=1",
        "--group-replication-member-expel-timeout=0", /* beyond the 5 s that suspicion takes */
        NULL};
    string_list *command = &local->nodes[index].command;
    local_add_arguments(command, settings);
    string_list_format(command, "--group-replication-group-name=00000000-0000-1000-8000-%012u",
                       local->ports.first);
    string_list_format(command, "--group-replication-local-address=127.0.0.1:%u",
                       binlog_port(local, index));
    string_list_format(command, "--group-replication-group-seeds=127.0.0.1:%u,127.0.0.1:%u",
                       binlog_port(local, index == 0 ? 1 : 0),
                       binlog_port(local, index == 2 ? 1 : 2));
}

static bool install(struct local *local, struct error *error)
{
    if (!mysql_server_install(local, error))
        return false;
    for (size_t i = 0; i < local->kind->node_count; i++)
        describe_member(local, i);
    return true;
}

static bool join(const struct local *local, size_t index, struct error *error)
{
    char *sql = local_format("START GROUP_REPLICATION USER = 'replicator', PASSWORD = '%s'",
                             local->password);
    const bool joined = node_execute(local, index, sql, error);
    free(sql);
    return joined;
}

/* Whether a member that is online still counts this node in. The group refuses it until none does.
 */
static bool is_remembered(const struct local *local, size_t index)
{
    char *query = local_format("SELECT COUNT(*) FROM " MEMBERS " WHERE member_port = %u",
                               binlog_port(local, index));
    bool remembered = false;
    for (size_t i = 0; !remembered && i < local->kind->node_count; i++) {
        struct text count = {0};
        struct error ignored;
        remembered = i != index && node_read(local, i, query, &count, &ignored) &&
                     strcmp(text_string(&count), "0") != 0;
        text_free(&count);
    }
    free(query);
    return remembered;
}

/* Takes the node a step further, and says whether it sees a whole group. */
static bool mend(const struct local *local, size_t index, struct error *why)
{
    struct text state = {0};
    bool whole = false;
    if (node_read(local, index,
                  "SELECT IF(SUM(member_state = 'ONLINE') = 3, 'WHOLE', IFNULL(MAX(IF("
                  "member_id = @@server_uuid, member_state, NULL)), 'OFFLINE')) FROM " MEMBERS,
                  &state, why)) {
        whole = strcmp(text_string(&state), "WHOLE") == 0;
        if (strcmp(text_string(&state), "ERROR") == 0)
            node_execute(local, index, "STOP GROUP_REPLICATION", why);
        else if (strcmp(text_string(&state), "OFFLINE") == 0 && !is_remembered(local, index))
            join(local, index, why);
    }
    text_free(&state);
    return whole;
}

/* Of several primaries, any one. */
static bool find_primary(struct local *local, struct error *error)
{
    struct text port = {0};
    const bool read =
        node_read(local, 0, "SELECT member_port FROM " MEMBERS " WHERE member_role = 'PRIMARY'",
                  &port, error);
    const size_t index = strtoul(text_string(&port), NULL, 10) - binlog_port(local, 0);
    text_free(&port);
    if (!read)
        return false;
    if (index >= local->kind->node_count)
        return error_set(error, ERROR_ENVIRONMENT, "the group has no primary");
    local->primary = index;
    return node_await(local, index, "SELECT NOT @@super_read_only", "take writes", error);
}

/* The group elects and expels by itself, so it is asked afresh after, and before, every change. */
static bool make_whole(struct local *local, struct error *error)
{
    const int64_t deadline = clock_now() + LOCAL_START_TIMEOUT;
    struct error why = {.message = "a member is not online"};
    for (;; clock_sleep(LOOK_PERIOD)) {
        size_t whole = 0;
        for (size_t i = 0; i < local->kind->node_count; i++)
            whole += mend(local, i, &why);
        if (whole == local->kind->node_count)
            return find_primary(local, error);
        if (clock_now() >= deadline)
            return error_set(error, ERROR_ENVIRONMENT, "the group did not form within %d s: %s",
                             (int)(LOCAL_START_TIMEOUT / SECOND), why.message);
    }
}

static bool found_group(struct local *local, struct error *error)
{
    if (!node_execute(local, 0, "SET GLOBAL group_replication_bootstrap_group = ON", error))
        return false;
    if (!join(local, 0, error)) {
        local_quote_log(local->nodes[0].log, error);
        return error_prefix(error, "%s did not found the group", local->nodes[0].name);
    }
    return node_execute(local, 0, "SET GLOBAL group_replication_bootstrap_group = OFF", error) &&
           make_whole(local, error);
}

static const char *obstacle(const string_list *server_settings)
{
    const char *mode = local_setting(server_settings, "group_replication_single_primary_mode");
    if (!mode)
        mode = local_setting(server_settings, "loose_group_replication_single_primary_mode");
    bool single = true;
    struct error ignored;
    return mode && name_truth(mode, &single, &ignored) && !single
               ? "every member is a primary while group_replication_single_primary_mode is off"
               : NULL;
}

static bool fail_over(struct local *local, struct error *error)
{
    if (!make_whole(local, error))
        return false;
    supervised_kill(&local->nodes[local->primary].program);
    return node_start(local, local->primary, error) && make_whole(local, error);
}

static bool switch_over(struct local *local, struct error *error)
{
    if (!make_whole(local, error))
        return false;
    const size_t next = (local->primary + 1) % local->kind->node_count;
    return node_execute(local, next, "SELECT group_replication_set_as_primary(@@server_uuid)",
                        error) &&
           make_whole(local, error);
}

/* Nothing is held back: a group commits only what a majority has received. */
static const struct promotion promotion = {.obstacle = obstacle,
                                           .hold_back = make_whole,
                                           .fail_over = fail_over,
                                           .switch_over = switch_over};

/* A primary that leaves the group only as it shuts down can hang (seen on 8.4.2). One that takes
 * writes while it leaves gives them errors that leave their outcomes unknown. */
static const char *const leave_sql[] = {"SET GLOBAL super_read_only = ON", "STOP GROUP_REPLICATION",
                                        NULL};

const struct recipe mysql_group_recipe = {
    .account = "mysql",
    .install = install,
    .ready_query = "SELECT 1",
    .link = found_group,
    .relink = make_whole,
    .leave_sql = leave_sql,
    .stop_signal = SIGTERM,
    .promotion = &promotion,
};
