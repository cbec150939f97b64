#include "workloads/run/rehearsal.h"

#include "workloads/statements/execute.h"

static void add(struct event *event, enum op_kind kind, enum op_form form, atom value)
{
    event_add_op(event, kind, 0, value)->form = form;
}

static void add_reads(struct event *event, enum op_kind kind, const struct settings *settings)
{
    add(event, kind, FORM_PLAIN, ATOM_NIL);
    if (settings->index_reads > 0)
        add(event, kind, FORM_INDEX, ATOM_NIL);
    if (settings->locking_reads > 0) {
        add(event, kind, FORM_FOR_UPDATE, ATOM_NIL);
        add(event, kind, FORM_FOR_SHARE, ATOM_NIL);
    }
}

static void plan(struct event *event, const struct schema *schema, const struct settings *settings)
{
    const enum op_kind write = schema->registers ? OP_WRITE : OP_APPEND;
    if (settings->upserts < 1)
        add(event, write, FORM_UPDATE_INSERT, 1);
    if (settings->upserts > 0)
        add(event, write, FORM_PLAIN, 2);
    add_reads(event, OP_READ, settings);
    if (!schema->predicates)
        return;
    add(event, OP_SEED, FORM_PLAIN, 0);
    add_reads(event, OP_SCAN, settings);
    add(event, OP_SCAN, FORM_UPDATE, ATOM_NIL);
    add(event, OP_SCAN, FORM_DELETE, ATOM_NIL);
}

bool rehearsal_run(struct connection *connection, const struct schema *schema,
                   const struct settings *settings, struct error *error)
{
    struct executor executor = {.connection = connection, .schema = schema};
    struct event event = {0};
    plan(&event, schema, settings);
    enum execute_status status = execute_begin(&executor, &event);
    while (status == EXECUTE_DONE && event.answered < event.ops.count)
        status = execute_next(&executor, &event);
    execute_end(&executor, &event, ENDING_ROLLBACK);
    if (status != EXECUTE_DONE && executor.cause == CAUSE_PRIVILEGE)
        error_format(error, ERROR_ENVIRONMENT,
                     "the account lacks a privilege: %s; grant it SELECT, INSERT%s on its tables",
                     text_string(&event.error),
                     schema->predicates ? ", UPDATE and DELETE" : " and UPDATE");
    else if (status != EXECUTE_DONE)
        error_format(error, ERROR_ENVIRONMENT, "the server cannot run the workload: %s: %s",
                     executor.sql.length ? executor.sql.bytes : "BEGIN", text_string(&event.error));
    event_free(&event);
    executor_free(&executor);
    return status == EXECUTE_DONE;
}
