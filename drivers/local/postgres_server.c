/* local:postgres, for every release from 10 on. */
#include "drivers/local/postgres_server.h"

#include "base/system/file.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/shm.h>

const char *postgres_port(const struct local *local)
{
    const char *port = local_setting(local->options.server_settings, "port");
    return port ? port : "5432";
}

long postgres_release(const struct local *local)
{
    char *path = file_join(local->nodes[local->primary].data, "PG_VERSION"), line[16];
    FILE *file = fopen(path, "re");
    const long release = file && fgets(line, sizeof line, file) ? strtol(line, NULL, 10) : 0;
    if (file)
        fclose(file);
    free(path);
    return release;
}

char *postgres_fellow(const char *program, const char *name)
{
    return local_format("%.*s%s", (int)(basename(program) - program), program, name);
}

static void describe_node(struct local *local, struct local_node *node, const char *server)
{
    static const char *const settings[] = {"--listen_addresses=",
                                           "--max_connections=1100",
                                           "--deadlock_timeout=20ms",
                                           "--dynamic_shared_memory_type=mmap",
                                           "--log_min_messages=fatal",
                                           "--log_min_error_statement=panic",
                                           NULL};
    string_list *command = &node->command;
    local_add_arguments(command,
                        (const char *[]){server, "-D", node->data, "-k", node->data, NULL});
    local_add_arguments(command, settings);
    if (postgres_release(local) >= 11)
        string_list_add(command, "--jit=off");
    string_list_format(command, "--fsync=%s", local->options.durable ? "on" : "off");
    node->admin_url = local_format("postgresql://popcheck@/postgres?host=%s&port=%s", node->data,
                                   postgres_port(local));
    node->url = memory_string(node->admin_url);
}

/* A copy of a data folder that was shut down cleanly is as good as a base backup. */
bool postgres_install(struct local *local, struct error *error)
{
    static const char *const folders[] = {"/usr/lib/postgresql/*/bin", "/usr/pgsql-*/bin",
                                          "/usr/local/pgsql/bin", NULL};
    static const struct local_program wanted = {"initdb", folders, NULL,
                                                "install the package postgresql"};
    char *initdb = local_find_program(&wanted, error);
    if (!initdb)
        return false;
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
    const bool installed = local_run(local, arguments, error) && local_copy_data(local, error);
    char *server = postgres_fellow(initdb, "postgres");
    for (size_t i = 0; installed && i < local->kind->node_count; i++)
        describe_node(local, &local->nodes[i], server);
    free(server);
    free(initdb);
    return installed;
}

/* A server that is killed leaves a System V segment behind. Marked as removed, the segment goes
 * with the server's last process. postmaster.pid has the process on line 1 and "KEY ID" on line 7.
 */
void postgres_free_segment(const struct local_node *node)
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
    .install = postgres_install,
    .ready_query = "SELECT true",
    .after_start = postgres_free_segment,
    .stop_signal = SIGINT, /* "fast": does not wait for clients to leave */
};
