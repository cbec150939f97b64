#include "workloads/statements/result.h"

enum { QUOTED_ROWS = 4, QUOTED_BYTES = 200 };

void result_add_error(struct event *event, const char *error)
{
    if (event->error.length)
        text_add(&event->error, "; ");
    text_add(&event->error, error);
}

/* Takes exactly what text_add_integer gives for a key, a value or a row. */
static bool read_number(const char **cursor, atom *number)
{
    const char *start = *cursor, *at = start;
    for (*number = 0; *at >= '0' && *at <= '9' && *number <= SCHEMA_MOST_KEY; at++)
        *number = *number * 10 + (*at - '0');
    *cursor = at;
    return at > start && *number <= SCHEMA_MOST_KEY && (*start != '0' || at == start + 1);
}

/* A row that was made empty and then appended to starts with a space. */
static bool take_list(struct event *event, struct event_op *op, const char *text)
{
    event_begin_list(event, op);
    while (*text) {
        atom value;
        text += *text == ' ';
        if (!read_number(&text, &value))
            return false;
        event_add_value(event, op, value);
    }
    return true;
}

static bool take_item(struct event *event, struct event_op *op, const struct schema *schema,
                      const struct reply *reply)
{
    op->result = RESULT_VALUE;
    op->value = ATOM_NIL;
    if (reply->rows == 0)
        return true;
    const char *text = reply_value(reply, 0, 0);
    if (reply->rows > 1 || !text)
        return false;
    if (!schema->registers)
        return take_list(event, op, text);
    return !*text || (read_number(&text, &op->value) && !*text);
}

static bool take_rows(struct event *event, struct event_op *op, const struct reply *reply)
{
    event_begin_list(event, op);
    for (size_t i = 0; i < reply->rows; i++) {
        const char *text = reply_value(reply, i, 0);
        atom row;
        if (!text || !read_number(&text, &row) || *text)
            return false;
        event_add_value(event, op, row);
    }
    return true;
}

static void take_garbage(struct event *event, struct event_op *op, const struct schema *schema,
                         const struct reply *reply)
{
    if (op->kind == OP_READ && schema->registers) {
        op->value = RESULT_GARBAGE;
    } else {
        event_begin_list(event, op);
        event_add_value(event, op, RESULT_GARBAGE);
    }
    result_add_error(event, "popcheck: the read of ");
    text_add_integer(&event->error, op->key);
    text_format(&event->error, ", recorded as %d, gave %zu row%s:", RESULT_GARBAGE, reply->rows,
                reply->rows == 1 ? "" : "s");
    for (size_t i = 0; i < reply->rows && i < QUOTED_ROWS; i++) {
        const char *text = reply_value(reply, i, 0);
        if (text)
            text_format(&event->error, " '%.*s'", QUOTED_BYTES, text);
        else
            text_add(&event->error, " NULL");
    }
}

void result_take(struct event *event, struct event_op *op, const struct schema *schema,
                 const struct reply *reply)
{
    if (op->kind == OP_SCAN && (op->form == FORM_UPDATE || op->form == FORM_DELETE)) {
        op->result = RESULT_COUNT;
        op->value = (atom)(reply->affected & INT64_MAX);
        return;
    }
    if (op->form == FORM_SAME_VALUE && schema->dialect == PROTOCOL_MYSQL)
        return;
    const bool taken =
        op->kind == OP_SCAN ? take_rows(event, op, reply) : take_item(event, op, schema, reply);
    if (!taken)
        take_garbage(event, op, schema, reply);
}
