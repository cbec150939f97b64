#include "workloads/probe/narrator.h"

#include "workloads/statements/sql.h"

#include <inttypes.h>

void narrator_add_sql(struct text *text, const struct narrator *narrator, const struct event *event,
                      size_t index)
{
    const struct event_op *op = &event->ops.items[index];
    sql_add_op(text, narrator->schema, op, sql_joined(event, index));
    if (narrator->returning && op->form == FORM_DELETE)
        text_add(text, " RETURNING id");
}

static bool was_made_empty(const struct narrator *narrator, atom key)
{
    const uint32_t object =
        narrator->script ? script_object(narrator->script, OBJECT_ITEM, key) : NONE;
    return object != NONE && narrator->script->objects.items[object].exists;
}

/* As the server spells it: a list that began as an empty row starts with a space. */
static void add_item(const struct narrator *narrator, struct statement *statement,
                     const struct event *event, const struct event_op *op)
{
    const bool made_empty = was_made_empty(narrator, op->key);
    struct text value = {0};
    if (op->result == RESULT_VALUE && op->value != ATOM_NIL)
        text_add_integer(&value, op->value);
    for (uint32_t i = 0; op->result == RESULT_LIST && i < op->length; i++)
        text_format(&value, "%s%" PRId64, i || made_empty ? " " : "",
                    event->values.items[op->first + i]);
    if (value.length || (made_empty && (op->result == RESULT_LIST || narrator->schema->registers)))
        string_list_add(&statement->rows, text_string(&value));
    text_free(&value);
}

static void add_result(const struct narrator *narrator, struct statement *statement,
                       const struct event *event, const struct event_op *op)
{
    if (op->result == RESULT_COUNT) {
        statement->answer = ANSWER_COUNT;
        statement->count = op->value;
        return;
    }
    statement->answer = ANSWER_ROWS;
    statement->column = op->kind == OP_READ ? "val" : "id";
    if (op->kind == OP_READ)
        add_item(narrator, statement, event, op);
    for (uint32_t i = 0; op->kind == OP_SCAN && op->result == RESULT_LIST && i < op->length; i++)
        string_list_format(&statement->rows, "%" PRId64, event->values.items[op->first + i]);
}

struct statement *narrator_add_op(const struct narrator *narrator, uint32_t txn,
                                  const struct event *event, size_t index)
{
    const struct event_op *op = &event->ops.items[index], *joined = sql_joined(event, index);
    struct text sql = {0};
    narrator_add_sql(&sql, narrator, event, index);
    struct statement *statement =
        transcript_add(narrator->transcript, STATEMENT_OP, txn, sql.bytes);
    statement->op = *op;
    statement->destination = joined ? joined->key : ATOM_NIL;
    if (op->form == FORM_UPDATE_INSERT) {
        statement->answer = ANSWER_COUNT;
        struct event_op insert = *op;
        insert.form = FORM_INSERT;
        text_truncate(&sql, 0);
        sql_add_op(&sql, narrator->schema, &insert, NULL);
        statement = transcript_add(narrator->transcript, STATEMENT_OP, txn, sql.bytes);
        statement->op = insert;
    } else if (op->result != RESULT_NONE) {
        add_result(narrator, statement, event, op);
    }
    text_free(&sql);
    return statement;
}

void narrator_blame(struct statement *statement, const struct event *event)
{
    statement->answer = ANSWER_ERROR;
    statement->error = memory_string(event->error.length ? event->error.bytes : "(no answer)");
}

struct statement *narrator_add_end(const struct narrator *narrator, uint32_t txn,
                                   const struct event *event, bool commit)
{
    if (!commit)
        return transcript_add(narrator->transcript, STATEMENT_ROLLBACK, txn, "ROLLBACK");
    struct statement *statement =
        transcript_add(narrator->transcript, STATEMENT_COMMIT, txn, "COMMIT");
    if (event->type == EVENT_FAIL || event->type == EVENT_INFO)
        narrator_blame(statement, event);
    return statement;
}
