#include "workloads/statements/sql.h"

#include <ctype.h>
#include <string.h>

enum { PREDICATE_WIDTH = 10 };
enum blank { BLANK_TABLE, BLANK_KEY, BLANK_VALUE, BLANK_POS, BLANK_LAST_POS, BLANK_UNKNOWN };

/* {NAME} is of the first operation, {NAME2} of the second, and so on. */
struct placeholder {
    const char *start, *end; /* NULL if the SQL has no more */
    enum blank blank;
    size_t op;
};

static struct placeholder find_placeholder(const char *sql)
{
    static const char *const names[] = {"table", "key", "value", "pos", "last-pos"};
    for (const char *at = sql; (at = strchr(at, '{')); at++) {
        size_t length = 0;
        while (isalpha((unsigned char)at[1 + length]) || (length && strspn(at + 1 + length, "-_")))
            length++;
        char *close = NULL;
        const char *digits = at + 1 + length;
        const size_t op = isdigit((unsigned char)*digits) ? strtoul(digits, &close, 10) - 1 : 0;
        const char *end = close ? close : digits;
        enum blank blank = 0;
        while (blank < BLANK_UNKNOWN &&
               (strncmp(at + 1, names[blank], length) != 0 || names[blank][length]))
            blank++;
        if (length && *end == '}')
            return (struct placeholder){at, end + 1, blank, op};
    }
    return (struct placeholder){0};
}

void sql_add(struct text *text, const struct schema *schema, const struct statement_kind *kind,
             const struct event_op *ops)
{
    const char *sql = kind->sql;
    for (struct placeholder next; (next = find_placeholder(sql)).start; sql = next.end) {
        const struct event_op *op = &ops[next.op];
        const uint64_t pos = (uint64_t)op->key * PREDICATE_WIDTH;
        const atom numbers[] = {
            [BLANK_KEY] = op->key, op->value, (atom)pos, (atom)(pos + PREDICATE_WIDTH - 1)};
        text_add_bytes(text, sql, (size_t)(next.start - sql));
        if (next.blank == BLANK_TABLE)
            schema_add_table(text, schema,
                             op->kind < OP_SCAN ? schema_table_of(schema, op->key)
                                                : schema->tables);
        else
            text_add_integer(text, numbers[next.blank]);
    }
    text_add(text, sql);
}

bool sql_check(struct statement_kind *kind, enum protocol dialect, struct error *error)
{
    const char *sql = kind->sql;
    for (size_t end = strlen(sql); end && strchr("; \t\r\n", sql[end - 1]);)
        kind->sql[--end] = '\0';
    if (!*sql)
        return error_set(error, ERROR_INPUT, "the SQL is empty");
    if (strstr(sql, "--") || (dialect == PROTOCOL_MYSQL && strchr(sql, '#')))
        return error_set(error, ERROR_INPUT, "reports join the lines of SQL; comment with /* */");
    memset(kind->names_table, false, sizeof kind->names_table);
    for (struct placeholder next; (next = find_placeholder(sql)).start; sql = next.end) {
        if (next.blank == BLANK_UNKNOWN || (next.op && next.op >= kind->op_count) ||
            (next.blank == BLANK_VALUE && kind->op_count && op_kind_reads(kind->records[next.op])))
            return error_set(error, ERROR_INPUT,
                             "%.*s is not one of {table}, {key}, {value}, {pos} and {last-pos} of "
                             "an operation that the statement records",
                             (int)(next.end - next.start), next.start);
        kind->names_table[next.op] |= next.blank == BLANK_TABLE;
    }
    return kind->reading == READING_NOTHING || !strchr(kind->sql, ';') ||
           error_set(error, ERROR_INPUT,
                     "SQL with a ';' inside can only have the result 'nothing'");
}
