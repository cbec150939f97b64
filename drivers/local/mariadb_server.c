/* local:mariadb, and local:galera, whose three nodes talk to each other over loopback. */
#include "base/random.h"
#include "base/system/file.h"
#include "drivers/local/recipe.h"

#include <inttypes.h>
#include <netinet/in.h>
#include <signal.h>
#include <unistd.h>

/* A cluster takes a block of ports below the range that the kernel hands out: the first marks the
 * block as taken, and then each node has one for the group and one for each kind of transfer. */
enum { FIRST_PORT = 10000, BLOCK_COUNT = 2000, BLOCK_SIZE = 10, PORTS_PER_NODE = 3 };

static const char *const program_folders[] = {"/usr/sbin", "/usr/bin", "/usr/libexec",
                                              "/usr/local/mysql/bin", NULL};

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
    /* Without a binary log InnoDB shows a commit before it is on disk, so a kill can undo what a
     * reader has seen. */
    if (local->options.durable && local->kind->node_count == 1)
        local_add_arguments(command, (const char *[]){"--log-bin=binlog", "--sync-binlog=1", NULL});
    struct text url = {0};
    text_format(&url, "mysql://root@/popcheck?socket=%s.sock", node->data);
    node->url = text_take(&url);
}

static bool make_data(struct local *local, const char *installer, struct error *error)
{
    struct text data = {0};
    text_format(&data, "--datadir=%s", local->nodes[0].data);
    char *database = file_join(local->nodes[0].data, "popcheck"); /* a folder is a database */
    const char *const arguments[] = {installer,
                                     "--no-defaults",
                                     data.bytes,
                                     "--auth-root-authentication-method=normal",
                                     "--skip-test-db",
                                     "--skip-name-resolve",
                                     "--innodb-log-file-size=32M",
                                     "--innodb-use-native-aio=0",
                                     NULL};
    const bool made = local_run(local, arguments, error) &&
                      local_run(local, (const char *[]){"/bin/mkdir", database, NULL}, error);
    free(database);
    text_free(&data);
    return made;
}

static bool install_mariadb(struct local *local, struct error *error)
{
    char *server = local_find_program("mariadbd", program_folders, "mariadb-server", error);
    char *installer =
        server ? local_find_program("mariadb-install-db", program_folders, "mariadb-server", error)
               : NULL;
    for (size_t i = 0; installer && i < local->kind->node_count; i++)
        describe_node(local, &local->nodes[i], server);
    const bool installed = installer && make_data(local, installer, error);
    free(server);
    free(installer);
    return installed;
}

/* Returns the bound socket, or -1. */
static int bind_port(unsigned port)
{
    const struct sockaddr_in address = {.sin_family = AF_INET,
                                        .sin_port = htons((uint16_t)port),
                                        .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    const int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0 || bind(fd, (const struct sockaddr *)&address, sizeof address) == 0)
        return fd;
    close(fd);
    return -1;
}

static bool claim_block(struct local *local, unsigned block)
{
    const int claim = bind_port(block);
    if (claim < 0)
        return false;
    for (unsigned port = block + 1; port < block + BLOCK_SIZE; port++) {
        const int fd = bind_port(port);
        close(fd < 0 ? claim : fd);
        if (fd < 0)
            return false;
    }
    local->port_claim = claim;
    return true;
}

static bool claim_ports(struct local *local, unsigned *first, struct error *error)
{
    const unsigned start = (unsigned)(random_entropy() % BLOCK_COUNT);
    for (unsigned i = 0; i < BLOCK_COUNT; i++) {
        const unsigned block = FIRST_PORT + (start + i) % BLOCK_COUNT * BLOCK_SIZE;
        *first = block + 1;
        if (claim_block(local, block))
            return true;
    }
    return error_set(error, ERROR_ENVIRONMENT, "no free ports on 127.0.0.1");
}

static const char *find_provider(struct error *error)
{
    static const char *const paths[] = {"/usr/lib/galera/libgalera_smm.so",
                                        "/usr/lib64/galera-4/libgalera_smm.so",
                                        "/usr/lib64/galera/libgalera_smm.so"};
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        if (access(paths[i], R_OK) == 0)
            return paths[i];
    error_format(error, ERROR_ENVIRONMENT, "Galera is not installed; install the package galera-4");
    return NULL;
}

static void describe_member(struct local *local, unsigned index, const char *provider,
                            unsigned first_port)
{
    static const char *const settings[] = {"--wsrep-on=ON", "--binlog-format=ROW",
                                           "--innodb-autoinc-lock-mode=2",
                                           "--wsrep-sst-method=rsync", NULL};
    string_list *command = &local->nodes[index].command;
    const unsigned port = first_port + index * PORTS_PER_NODE;
    local_add_arguments(command, settings);
    string_list_format(command, "--wsrep-provider=%s", provider);
    string_list_format(command, "--wsrep-cluster-name=popcheck-%u", first_port);
    string_list_format(command,
                       "--wsrep-cluster-address=gcomm://127.0.0.1:%u,127.0.0.1:%u,127.0.0.1:%u",
                       first_port, first_port + PORTS_PER_NODE, first_port + 2 * PORTS_PER_NODE);
    string_list_format(command, "--wsrep-node-name=%s", local->nodes[index].name);
    string_list_format(command, "--wsrep-node-address=127.0.0.1:%u", port);
    string_list_format(command, "--wsrep-sst-receive-address=127.0.0.1:%u", port + 2);
    string_list_format(command,
                       "--wsrep-provider-options=gmcast.listen_addr=tcp://127.0.0.1:%u;"
                       "ist.recv_addr=127.0.0.1:%u;gcache.size=32M;"
                       "evs.join_retrans_period=PT0.2S;gmcast.time_wait=PT1S",
                       port, port + 1);
}

/* Galera tells nodes apart by the first bytes, so the number goes there. */
static void add_uuid(struct text *text, uint64_t cluster, size_t number)
{
    text_format(text, "%08zx-0000-1000-8000-%012" PRIx64, number, cluster >> 16);
}

/* The nodes have the same data, so they are made to look like a cluster that was stopped as a
 * whole. They then find each other at once, where joining one by one would copy the data twice. */
static bool write_membership(const struct local *local, struct error *error)
{
    const uint64_t cluster = random_entropy();
    const size_t count = local->kind->node_count;
    struct text state = {0}, view = {0};
    text_add(&state, "# GALERA saved state\nversion: 2.1\nuuid: ");
    add_uuid(&state, cluster, count + 1);
    text_add(&state, "\nseqno: 0\nsafe_to_bootstrap: 0\n");
    bool written = true;
    for (size_t i = 0; written && i < count; i++) {
        text_truncate(&view, 0);
        text_add(&view, "my_uuid: ");
        add_uuid(&view, cluster, i + 1);
        text_add(&view, "\n#vwbeg\nview_id: 3 "); /* 3 marks a primary component */
        add_uuid(&view, cluster, 1);
        text_add(&view, " 1\nbootstrap: 0\n");
        for (size_t member = 0; member < count; member++) {
            text_add(&view, "member: ");
            add_uuid(&view, cluster, member + 1);
            text_add(&view, " 0\n");
        }
        text_add(&view, "#vwend\n");
        written = local_add_file(local, &local->nodes[i], "grastate.dat", state.bytes, error) &&
                  local_add_file(local, &local->nodes[i], "gvwstate.dat", view.bytes, error);
    }
    text_free(&state);
    text_free(&view);
    return written;
}

static bool install_galera(struct local *local, struct error *error)
{
    const char *provider = find_provider(error);
    char *rsync = provider ? local_find_program("rsync", program_folders, "rsync", error) : NULL;
    const bool complete = rsync != NULL;
    free(rsync);
    unsigned first_port;
    if (!complete || !claim_ports(local, &first_port, error) || !install_mariadb(local, error))
        return false;
    for (unsigned i = 0; i < local->kind->node_count; i++)
        describe_member(local, i, provider, first_port);
    return local_copy_data(local, error) && write_membership(local, error);
}

const struct recipe mariadb_recipe = {
    .account = "mysql",
    .install = install_mariadb,
    .ready_query = "SELECT 1",
    .stop_signal = SIGTERM,
};

const struct recipe galera_recipe = {
    .account = "mysql",
    .install = install_galera,
    .ready_query = "SELECT variable_value = 'Synced' FROM information_schema.global_status "
                   "WHERE variable_name = 'wsrep_local_state_comment'",
    .stop_signal = SIGTERM,
};
