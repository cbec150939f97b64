#include "workloads/run/description.h"

#include "base/quantity.h"
#include "base/secret.h"
#include "workloads/statements/tables.h"

#include <string.h>

static const char *const dialect_names[PROTOCOL_COUNT] = {"postgres", "mysql"};

/* Sets the list and empties it. */
static void move_list(struct header *header, const char *name, string_list *list)
{
    header_set_list(header, name, list);
    string_list_free(list);
}

static void write_target(struct header *header, const struct cluster *cluster,
                         const struct cluster_options *options)
{
    string_list list = {0};
    for (size_t i = 0; i < options->targets.count; i++) {
        struct text target = {0};
        cluster_add_printable_target(&target, options->targets.items[i]);
        string_list_add(&list, text_string(&target));
        text_free(&target);
    }
    move_list(header, DESCRIPTION_TARGETS, &list);
    for (size_t i = 0; i < cluster_endpoint_count(cluster); i++)
        if (cluster_endpoint(cluster, i)->read_only)
            string_list_add(&list, cluster_endpoint(cluster, i)->name);
    move_list(header, DESCRIPTION_READ_ONLY, &list);
    if (options->table_options)
        header_set(header, DESCRIPTION_TABLE_OPTIONS, options->table_options);
    secret_add_public(&list, &options->connection_sql);
    move_list(header, DESCRIPTION_CONNECTION_SQL, &list);
    secret_add_public(&list, &options->server_settings);
    move_list(header, DESCRIPTION_SERVER_SETTINGS, &list);
    header_set_list(header, DESCRIPTION_SERVER_STATE, cluster_settings(cluster));
}

static void write_schema(struct header *header, const struct cluster *cluster,
                         const struct schema *schema)
{
    header_set(header, DESCRIPTION_DIALECT, dialect_names[schema->dialect]);
    header_set(header, HEADER_TABLE_PREFIX, schema->prefix);
    header_set_integer(header, HEADER_TABLES, schema->tables);
    header_set(header, DESCRIPTION_ITEMS, schema->registers ? "registers" : "lists");
    header_set(header, DESCRIPTION_PREDICATES, schema->predicates ? "true" : "false");
    string_list statements = {0};
    for (uint32_t table = 0; table < schema_table_count(schema); table++)
        tables_sql(cluster, schema, table, &statements);
    move_list(header, DESCRIPTION_TABLE_SQL, &statements);
}

void description_write(struct header *header, const struct cluster *cluster,
                       const struct cluster_options *options, enum isolation isolation,
                       const struct schema *schema)
{
    const struct profile *profile = cluster_profile(cluster);
    header_set(header, HEADER_SERVER, cluster_server(cluster));
    header_set(header, DESCRIPTION_PROFILE, profile->name);
    header_set(header, HEADER_ASKED, isolation_names[isolation]);
    if (cluster_promise(cluster, isolation))
        header_set(header, HEADER_PROMISED, cluster_promise(cluster, isolation));
    header_set(header, HEADER_BUFFERED_WRITES, profile->buffered_writes ? "true" : "false");
    write_target(header, cluster, options);
    write_schema(header, cluster, schema);
    string_list statements = {0};
    cluster_session_sql(cluster, isolation, &statements);
    move_list(header, DESCRIPTION_SESSION_SQL, &statements);
}

static bool entry_is(const struct header *header, const char *name, const char *value)
{
    const char *found = header_get(header, name);
    return found && strcmp(found, value) == 0;
}

/* The prefix goes into SQL unquoted, and a log may come from anywhere. */
static bool is_prefix(const char *prefix)
{
    const size_t length = strspn(prefix, "abcdefghijklmnopqrstuvwxyz_0123456789");
    return length > 0 && length < SCHEMA_PREFIX_SIZE && !prefix[length] && prefix[0] > '9';
}

bool description_schema(const struct header *header, struct schema *schema)
{
    const char *prefix = header_get(header, HEADER_TABLE_PREFIX);
    const char *tables = header_get(header, HEADER_TABLES);
    size_t dialect = 0;
    while (dialect < PROTOCOL_COUNT &&
           !entry_is(header, DESCRIPTION_DIALECT, dialect_names[dialect]))
        dialect++;
    uint64_t count;
    struct error ignored;
    if (dialect == PROTOCOL_COUNT || !prefix || !is_prefix(prefix) || !tables ||
        !quantity_count(tables, 1, SCHEMA_MOST_TABLES, &count, &ignored))
        return false;
    *schema = (struct schema){.dialect = (enum protocol)dialect,
                              .tables = (uint32_t)count,
                              .registers = entry_is(header, DESCRIPTION_ITEMS, "registers"),
                              .predicates = entry_is(header, DESCRIPTION_PREDICATES, "true")};
    memcpy(schema->prefix, prefix, strlen(prefix) + 1);
    return true;
}
