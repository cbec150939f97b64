/* What a log's header says of the server and the tables: enough to print a witness's SQL with no
 * server at hand, and to set up another server in the same way. */
#ifndef WORKLOADS_RUN_DESCRIPTION_H
#define WORKLOADS_RUN_DESCRIPTION_H

#include "drivers/cluster/cluster.h"
#include "history/model/header.h"
#include "workloads/statements/schema.h"

#define DESCRIPTION_DIALECT "dialect" /* "postgres" or "mysql" */
#define DESCRIPTION_PROFILE "profile"
#define DESCRIPTION_ITEMS "items"                 /* "lists" or "registers" */
#define DESCRIPTION_PREDICATES "predicate-table"  /* "true" or "false" */
#define DESCRIPTION_TABLE_OPTIONS "table-options" /* the user's, if any */

/* Lists, for header_get_list. */
#define DESCRIPTION_TARGETS "target"                 /* without passwords */
#define DESCRIPTION_READ_ONLY "read-only-endpoint"   /* their names */
#define DESCRIPTION_CONNECTION_SQL "connection-sql"  /* the user's */
#define DESCRIPTION_SERVER_SETTINGS "server-setting" /* the user's, for a throwaway server */
#define DESCRIPTION_SERVER_STATE "server-state"      /* cluster_settings */
#define DESCRIPTION_TABLE_SQL "table-sql"            /* tables_sql, for every table */
#define DESCRIPTION_SESSION_SQL "session-sql"        /* cluster_session_sql; the last is BEGIN */

/* Sets all of the above, and of header.h the server, the level asked and promised, buffered
 * writes, the table prefix and the number of tables. */
void description_write(struct header *header, const struct cluster *cluster,
                       const struct cluster_options *options, enum isolation isolation,
                       const struct schema *schema);

/* False if the header describes no valid schema, as for a history that Jepsen recorded. */
bool description_schema(const struct header *header, struct schema *schema);

#endif
