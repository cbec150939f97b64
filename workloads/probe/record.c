#include "workloads/probe/record.h"

#include "history/builder/builder.h"

#include <string.h>

struct mark {
    int64_t time;
    bool completion;
    uint32_t thread;
};

static int by_time(const void *a, const void *b)
{
    const struct mark *x = a, *y = b;
    if (x->time != y->time)
        return x->time < y->time ? -1 : 1;
    return x->completion - y->completion;
}

/* An id that the script does not have stays a number, which the checker finds to be garbage. */
static void rename_id(const struct script *script, struct history *history, enum object_type type,
                      atom *id)
{
    const uint32_t object = script_object(script, type, *id);
    if (object == NONE)
        return;
    const char *name = script->schedule.names.items[object];
    *id = symbols_intern(&history->symbols, SYMBOL_KEYWORD, name, strlen(name));
}

static void rename_ids(const struct script *script, struct history *history, struct event *event)
{
    for (size_t i = 0; i < event->ops.count; i++) {
        struct event_op *op = &event->ops.items[i];
        rename_id(script, history, op->kind < OP_SCAN ? OBJECT_ITEM : OBJECT_PREDICATE, &op->key);
        if (op->kind > OP_SCAN)
            rename_id(script, history, OBJECT_ROW, &op->value);
        for (uint32_t j = 0; op->kind == OP_SCAN && op->result == RESULT_LIST && j < op->length;
             j++)
            rename_id(script, history, OBJECT_ROW, &event->values.items[op->first + j]);
    }
}

static void describe(struct header *header, const struct cluster *cluster, enum isolation isolation)
{
    header_set(header, HEADER_SERVER, cluster_server(cluster));
    header_set(header, HEADER_ASKED, isolation_names[isolation]);
    header_set(header, HEADER_PROMISED, cluster_promise(cluster, isolation));
    if (cluster_guarantees(cluster, isolation))
        header_set(header, HEADER_PROMISED_GUARANTEES, cluster_guarantees(cluster, isolation));
    if (cluster_profile(cluster)->buffered_writes)
        header_set(header, HEADER_BUFFERED_WRITES, "true");
}

static bool add_mark(struct builder *builder, const struct txn_thread *thread,
                     const struct mark *mark, struct error *error)
{
    struct event event = thread->event;
    if (!mark->completion) {
        event.type = EVENT_INVOKE;
        event.time = mark->time;
    }
    return builder_add_event(builder, &event, mark->thread, error);
}

struct history *record_history(const struct cluster *cluster, enum isolation isolation,
                               const struct script *script, struct txn_thread *threads,
                               struct error *error)
{
    struct builder *builder = builder_create("the recorded history");
    struct history *history = builder_history(builder);
    describe(&history->header, cluster, isolation);
    struct mark marks[2 * (SCRIPT_MOST_TXNS + 2)];
    size_t count = 0;
    for (uint32_t i = 0; i < script->roles.count + 2; i++) {
        if (!threads[i].begun)
            continue;
        rename_ids(script, history, &threads[i].event);
        marks[count++] = (struct mark){threads[i].invoked_at, false, i};
        marks[count++] = (struct mark){threads[i].event.time, true, i};
    }
    qsort(marks, count, sizeof *marks, by_time);
    for (size_t i = 0; i < count; i++)
        if (!add_mark(builder, &threads[marks[i].thread], &marks[i], error)) {
            builder_free(builder);
            return NULL;
        }
    return builder_finish(builder, error);
}
