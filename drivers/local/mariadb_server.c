/* local:mariadb. */
#include "drivers/local/mariadb_server.h"

#include "base/system/file.h"

#include <signal.h>

static char *find_program(const char *name, struct error *error)
{
    static const char *const folders[] = {"/usr/sbin", "/usr/bin", "/usr/libexec",
                                          "/usr/local/mysql/bin", NULL};
    const struct local_program program = {name, folders, NULL,
                                          "install the package mariadb-server"};
    return local_find_program(&program, error);
}

static void describe_node(const struct local *local, struct local_node *node, const char *server)
{
    static const char *const settings[] = {
        "--no-defaults", /* must be the first */
        "--skip-networking",
        "--bind-address=127.0.0.1",
        "--max-connections=1100",
        "--innodb-log-file-size=32M",
        "--innodb-use-native-aio=0",
        "--innodb-buffer-pool-load-at-startup=0",
        "--innodb-file-per-table=0", /* tables come and go faster */
        "--log-warnings=1",
        NULL};
    string_list *command = &node->command;
    string_list_add(command, server);
    local_add_arguments(command, settings);
    string_list_format(command, "--datadir=%s", node->data);
    string_list_format(command, "--socket=%s.sock", node->data);
    string_list_format(command, "--pid-file=%s.pid", node->data);
    string_list_format(command, "--innodb-flush-log-at-trx-commit=%d",
                       local->options.durable ? 1 : 2);
    node->admin_url = local_format("mysql://root@/popcheck?socket=%s.sock", node->data);
    node->url = memory_string(node->admin_url);
}

static bool make_data(struct local *local, const char *installer, struct error *error)
{
    char *data = local_format("--datadir=%s", local->nodes[0].data);
    char *database = file_join(local->nodes[0].data, "popcheck"); /* a folder is a database */
    const char *const arguments[] = {installer,
                                     "--no-defaults",
                                     data,
                                     "--auth-root-authentication-method=normal",
                                     "--skip-test-db",
                                     "--skip-name-resolve",
                                     "--innodb-log-file-size=32M",
                                     "--innodb-use-native-aio=0",
                                     NULL};
    const bool made = local_run(local, arguments, error) &&
                      local_run(local, (const char *[]){"/bin/mkdir", database, NULL}, error);
    free(database);
    free(data);
    return made;
}

bool mariadb_install(struct local *local, struct error *error)
{
    char *server = find_program("mariadbd", error);
    char *installer = server ? find_program("mariadb-install-db", error) : NULL;
    for (size_t i = 0; installer && i < local->kind->node_count; i++)
        describe_node(local, &local->nodes[i], server);
    const bool installed =
        installer && make_data(local, installer, error) && local_copy_data(local, error);
    free(server);
    free(installer);
    return installed;
}

static bool install(struct local *local, struct error *error)
{
    if (!mariadb_install(local, error))
        return false;
    /* Without a binary log InnoDB shows a commit before it is on disk, so a kill can undo what a
     * reader has seen. */
    if (local->options.durable)
        local_add_arguments(&local->nodes[0].command,
                            (const char *[]){"--log-bin=binlog", "--sync-binlog=1", NULL});
    return true;
}

const struct recipe mariadb_recipe = {
    .account = "mysql",
    .install = install,
    .ready_query = "SELECT 1",
    .stop_signal = SIGTERM,
};
