#include "workloads/run/rehearsal.h"

#include "workloads/plan/extras.h"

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

/* Each on keys of its own in one table, from the highest down. */
static void plan_extras(struct event *event, const struct schema *schema, aside_vector *asides)
{
    const struct statement_table *table = schema->statements;
    for (const struct statement_kind *kind = table->kinds; kind < table->kinds + table->count;
         kind++) {
        const size_t first = event->ops.count;
        if (!extras_include(schema, kind))
            continue;
        for (size_t i = 0; i < kind->op_count; i++) {
            const size_t place = first + (kind->reading == READING_VALUE ? 0 : i);
            const atom key = SCHEMA_MOST_KEY - (atom)(place * schema->tables);
            event_add_op(event, kind->records[i], key, key);
        }
        if (kind->op_count)
            extras_assign(kind, &event->ops.items[first]);
        else
            vector_push(asides, (struct aside){.kind = kind});
    }
}

static bool rehearse(struct executor *executor, struct event *event, struct error *error)
{
    const bool done = execute_all(executor, event, NULL, NULL) == EXECUTE_DONE;
    execute_end(executor, event, ENDING_ROLLBACK);
    if (!done && executor->cause == CAUSE_LEVEL_REFUSED)
        return error_set(error, ERROR_LEVEL_REFUSED, "%s", text_string(&event->error));
    if (!done && executor->cause == CAUSE_PRIVILEGE)
        return error_set(
            error, ERROR_ENVIRONMENT,
            "the account lacks a privilege: %s; grant it SELECT, INSERT%s on its tables",
            text_string(&event->error),
            executor->schema->predicates ? ", UPDATE and DELETE" : " and UPDATE");
    return done || error_set(error, ERROR_ENVIRONMENT, "the server cannot run the workload: %s: %s",
                             executor->sql.length ? executor->sql.bytes : "BEGIN",
                             text_string(&event->error));
}

bool rehearsal_run(struct connection *connection, const struct schema *schema,
                   const struct settings *settings, struct error *error)
{
    struct executor executor = {.connection = connection, .schema = schema};
    struct event event = {0};
    plan(&event, schema, settings);
    bool done = rehearse(&executor, &event, error);
    event_reset(&event);
    plan_extras(&event, schema, &executor.asides);
    executor.forgives_no_row = true;
    done = done &&
           (event.ops.count + executor.asides.count == 0 || rehearse(&executor, &event, error));
    event_free(&event);
    executor_free(&executor);
    return done;
}
