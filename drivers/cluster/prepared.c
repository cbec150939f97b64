/* Names the transactions that were prepared and never decided, whose locks outlive any session. */
#include "drivers/cluster/cluster.h"
#include "drivers/cluster/parts.h"

#include <string.h>

enum { MOST_NAMED = 20 };

/* Oracle's XA RECOVER gives the format, the lengths of an id's two parts, and both as one number in
 * hex. Other answers end in an id that is ready for SQL. */
static void add_id(struct text *id, const struct reply *reply, size_t row)
{
    const char *last = reply_value(reply, row, reply->columns - 1);
    const char *format = reply_value(reply, row, 0), *length = reply_value(reply, row, 1);
    const size_t digits = length ? 2 * strtoul(length, NULL, 10) : 0;
    if (last && format && digits && strncmp(last, "0x", 2) == 0 && digits <= strlen(last + 2))
        text_format(id, "X'%.*s', X'%s', %s", (int)digits, last + 2, last + 2 + digits, format);
    else if (last)
        text_add(id, last);
}

void cluster_prepared_sql(const struct cluster *cluster, struct connection *connection,
                          const char *prefix, string_list *statements)
{
    const struct profile *profile = cluster->profile;
    const struct reply *reply = NULL;
    for (size_t i = 0; profile->prepared_sql && i < profile->prepared_queries.count &&
                       (!reply || reply->outcome != REPLY_OK);
         i++) {
        char *query = profile_fill(profile->prepared_queries.items[i],
                                   (const char *[]){"{prefix}", prefix, NULL});
        reply = connection_inquire(connection, query);
        free(query);
    }
    for (size_t row = 0; reply && row < reply->rows && row < MOST_NAMED; row++) {
        struct text id = {0};
        add_id(&id, reply, row);
        char *sql =
            profile_fill(profile->prepared_sql, (const char *[]){"{name}", text_string(&id), NULL});
        string_list_add(statements, sql);
        free(sql);
        text_free(&id);
    }
}
