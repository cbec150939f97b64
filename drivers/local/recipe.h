/* How one product's servers are installed and started, and the tools for that. */
#pragma once

#include "drivers/address/address.h"
#include "drivers/clients/deadlines.h"
#include "drivers/local/supervisor.h"

#include <pthread.h>

#define LOCAL_START_TIMEOUT (120 * SECOND)

enum { LOCAL_MAX_NODES = 3 };

struct local_kind {
    const char *name; /* "local:postgres" */
    enum protocol protocol;
    const struct recipe *recipe;
    size_t node_count;
    const char *node_names[LOCAL_MAX_NODES];
};

/* All is borrowed. */
struct local_options {
    const string_list *server_settings; /* each is known to be NAME=VALUE */
    bool durable;
    struct deadlines *deadlines;
};

struct local_node {
    const char *name;
    char *data, *log;
    char *url;           /* set by the recipe */
    string_list command; /* likewise */
    struct supervised program;
};

struct local {
    const struct local_kind *kind;
    struct local_options options;
    struct supervisor supervisor;
    struct local_node nodes[LOCAL_MAX_NODES];
    address_list addresses;
    string_list hidden; /* variables taken from our environment: names and values in turn */
    int port_claim;     /* a socket that keeps other runs off our ports, or -1 */
    pthread_mutex_t mutex;
};

struct recipe {
    const char *account; /* to run as, in place of root */

    /* Makes the nodes' data folders, and sets their commands and URLs. */
    bool (*install)(struct local *local, struct error *error);
    const char *ready_query;                            /* yields true once the node serves */
    void (*after_start)(const struct local_node *node); /* may be NULL */
    int stop_signal;
};

extern const struct recipe postgres_recipe, mariadb_recipe, galera_recipe;

/* The program's path, from PATH or else from the last folder that matches one of the patterns,
 * which end with NULL. The caller frees it. `package` is for the message. */
char *local_find_program(const char *name, const char *const *patterns, const char *package,
                         struct error *error);

/* Fails with the program's name, what went wrong, and its log's first complaint or last line. */
bool local_blame_log(const char *program, const char *what, const char *log, struct error *error);

/* Runs a program to its end, as the servers' account. The arguments end with NULL. */
bool local_run(struct local *local, const char *const *arguments, struct error *error);

/* Gives every other node a copy of the first one's data folder. */
bool local_copy_data(struct local *local, struct error *error);

/* Creates a file in the node's data folder. */
bool local_add_file(const struct local *local, const struct local_node *node, const char *name,
                    const char *content, struct error *error);

/* Adds strings up to a NULL. */
void local_add_arguments(string_list *command, const char *const *arguments);
