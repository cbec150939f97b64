/* local:postgres, and local:postgres-replica, whose second node is a streaming standby. */
#include "base/system/file.h"
#include "drivers/local/recipe.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/shm.h>

/* The socket's name holds the port, even if nothing listens on it. */
static const char *chosen_port(const struct local *local)
{
    const char *port = "5432";
    const string_list *settings = local->options.server_settings;
    for (size_t i = 0; i < settings->count; i++)
        if (strncasecmp(settings->items[i], "port=", 5) == 0)
            port = settings->items[i] + 5;
    return port;
}

static void describe_node(struct local *local, struct local_node *node, const char *server)
{
    static const char *const settings[] = {"--listen_addresses=",
                                           "--max_connections=1100",
                                           "--deadlock_timeout=20ms",
                                           "--dynamic_shared_memory_type=mmap",
                                           "--jit=off",
                                           "--log_min_messages=fatal",
                                           "--log_min_error_statement=panic",
                                           NULL};
    static const char *const replication[] = {"--wal_keep_size=2GB", "--hot_standby_feedback=on",
                                              "--wal_retrieve_retry_interval=100ms", NULL};
    string_list *command = &node->command;
    local_add_arguments(command,
                        (const char *[]){server, "-D", node->data, "-k", node->data, NULL});
    local_add_arguments(command, settings);
    string_list_format(command, "--fsync=%s", local->options.durable ? "on" : "off");
    if (local->kind->node_count > 1)
        local_add_arguments(command, replication);
    if (node != local->nodes)
        string_list_format(command, "--primary_conninfo=host=%s port=%s user=popcheck",
                           local->nodes[0].data, chosen_port(local));
    struct text url = {0};
    text_format(&url, "postgresql://popcheck@/postgres?host=%s&port=%s", node->data,
                chosen_port(local));
    node->url = text_take(&url);
}

/* A copy of a data folder that was shut down cleanly is as good as a base backup. */
static bool make_standby(struct local *local, struct error *error)
{
    return local_copy_data(local, error) &&
           local_add_file(local, &local->nodes[1], "standby.signal", "", error);
}

static bool install(struct local *local, struct error *error)
{
    static const char *const folders[] = {"/usr/lib/postgresql/*/bin", "/usr/pgsql-*/bin",
                                          "/usr/local/pgsql/bin", NULL};
    char *initdb = local_find_program("initdb", folders, "postgresql", error);
    if (!initdb)
        return false;
    struct text server = {0};
    text_format(&server, "%.*spostgres", (int)(basename(initdb) - initdb), initdb);
    for (size_t i = 0; i < local->kind->node_count; i++)
        describe_node(local, &local->nodes[i], server.bytes);
    const char *const arguments[] = {initdb,
                                     "-D",
                                     local->nodes[0].data,
                                     "--username=popcheck",
                                     "--auth-local=trust",
                                     "--auth-host=scram-sha-256",
                                     "--no-locale",
                                     "--encoding=UTF8",
                                     "--no-sync",
                                     NULL};
    const bool installed = local_run(local, arguments, error) &&
                           (local->kind->node_count == 1 || make_standby(local, error));
    text_free(&server);
    free(initdb);
    return installed;
}

/* A server that is killed leaves a System V segment behind. Marked as removed, the segment goes
 * with the server's last process. postmaster.pid has the process on line 1 and "KEY ID" on line 7.
 */
static void release_shared_memory(const struct local_node *node)
{
    char *path = file_join(node->data, "postmaster.pid"), line[256];
    FILE *file = fopen(path, "re");
    free(path);
    if (!file)
        return;
    long creator = 0;
    for (int number = 1; fgets(line, sizeof line, file); number++) {
        char *rest;
        const long first = strtol(line, &rest, 10);
        const int id = (int)strtol(rest, NULL, 10);
        struct shmid_ds segment;
        if (number == 1)
            creator = first;
        if (number == 7 && shmctl(id, IPC_STAT, &segment) == 0 && segment.shm_cpid == creator)
            shmctl(id, IPC_RMID, NULL);
    }
    fclose(file);
}

const struct recipe postgres_recipe = {
    .account = "postgres",
    .install = install,
    .ready_query = "SELECT true",
    .after_start = release_shared_memory,
    .stop_signal = SIGINT, /* "fast": does not wait for clients to leave */
};
