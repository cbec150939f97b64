#include "history/builder/builder.h"

#include "history/builder/link.h"
#include "history/builder/plan.h"
#include "history/builder/unpaired_invocations.h"

struct session {
    struct pending pending;
    uint32_t last_committed;
};

typedef VECTOR(struct pending) pending_vector;

struct builder {
    char *source;
    struct store store;
    struct map clients;              /* name -> client */
    VECTOR(struct session) sessions; /* one for each client */
    struct unpaired_invocations unpaired;
    pending_vector abandoned; /* never to be completed */
    struct unwritten unwritten;
};

struct builder *builder_create(const char *source)
{
    struct builder *builder = memory_zeroed(1, sizeof *builder);
    builder->source = memory_string(source);
    builder->store.history = memory_zeroed(1, sizeof *builder->store.history);
    return builder;
}

static void free_pendings(pending_vector *pendings)
{
    for (size_t i = 0; i < pendings->count; i++)
        event_free(&pendings->items[i].event);
    vector_free(pendings);
}

void builder_free(struct builder *builder)
{
    if (!builder)
        return;
    for (size_t i = 0; i < builder->sessions.count; i++)
        event_free(&builder->sessions.items[i].pending.event);
    vector_free(&builder->sessions);
    unpaired_free(&builder->unpaired);
    free_pendings(&builder->abandoned);
    unwritten_free(&builder->unwritten);
    map_free(&builder->clients);
    store_free(&builder->store);
    history_free(builder->store.history);
    free(builder->source);
    free(builder);
}

struct history *builder_history(struct builder *builder)
{
    return builder->store.history;
}

struct unwritten *builder_unwritten(struct builder *builder)
{
    return &builder->unwritten;
}

static uint32_t intern_client(struct builder *builder, atom name)
{
    uint32_t client = map_get(&builder->clients, (uint64_t)name);
    if (client == NONE) {
        client = (uint32_t)builder->sessions.count;
        map_add(&builder->clients, (uint64_t)name, client);
        vector_push(&builder->store.history->clients, (struct client){.name = name});
        vector_push(&builder->sessions, (struct session){.last_committed = NONE});
    }
    return client;
}

static void abandon(struct builder *builder, struct pending *pending)
{
    vector_push(&builder->abandoned, *pending);
    *pending = (struct pending){0};
}

static void invoke(struct builder *builder, const struct event *event, const struct txn *txn)
{
    struct pending *pending = &builder->sessions.items[txn->client].pending;
    if (event->client == ATOM_NIL)
        pending = unpaired_add(&builder->unpaired, event);
    else if (pending->waiting)
        abandon(builder, pending);
    pending->waiting = true;
    pending->txn = *txn;
    pending->txn.invoked = true;
    pending->txn.invoked_at = event->time;
    pending->txn.after = (uint32_t)builder->store.history->txns.count;
    pending->event.ops.count = 0;
    vector_reserve(&pending->event.ops, event->ops.count);
    for (size_t i = 0; i < event->ops.count; i++)
        pending->event.ops.items[i] = event->ops.items[i];
    pending->event.ops.count = event->ops.count;
}

/* For a completion that does not repeat its client's invocation. With none of its writes it is
 * another transaction, and a completion and the next invocation are both missing from the file. */
static bool reconcile(struct builder *builder, const struct event *event, uint32_t line,
                      struct pending *pending, struct error *error)
{
    if (event->ops.count == 0)
        return error_set(error, ERROR_INPUT,
                         "this completion has no operations, but its invocation on line %u has",
                         pending->txn.line);
    const struct plan_overlap overlap = plan_compare_writes(event, &pending->event);
    if (overlap.lacking && overlap.shared)
        return error_set(error, ERROR_INPUT,
                         "this completion lacks a write of its invocation on line %u",
                         pending->txn.line);
    if (!overlap.lacking)
        return true;
    if (!builder->store.history->mismatch_line)
        builder->store.history->mismatch_line = line;
    abandon(builder, pending);
    return true;
}

/* Stores a completion that stops early, with the rest of the operations that were planned. */
static bool store_with_plan(struct builder *builder, const struct txn *txn,
                            const struct event *event, struct event *plan, struct error *error)
{
    for (size_t i = 0; i < event->ops.count; i++)
        plan->ops.items[i] = event->ops.items[i];
    struct event whole = *event;
    whole.ops.items = plan->ops.items;
    whole.ops.count = plan->ops.count;
    return store_txn(&builder->store, txn, &whole, error);
}

static bool complete(struct builder *builder, const struct event *event, struct txn *txn,
                     struct error *error)
{
    static const enum outcome outcomes[] = {[EVENT_OK] = OUTCOME_COMMITTED,
                                            [EVENT_FAIL] = OUTCOME_ABORTED,
                                            [EVENT_INFO] = OUTCOME_UNKNOWN,
                                            [EVENT_OPEN] = OUTCOME_OPEN};
    struct session *session = &builder->sessions.items[txn->client];
    struct pending *pending = &session->pending;
    if (event->client == ATOM_NIL)
        unpaired_claim(&builder->unpaired, event, pending);
    const bool paired = pending->waiting && plan_is_repeated(event, &pending->event);
    if (pending->waiting && !paired && !reconcile(builder, event, txn->line, pending, error))
        return false;
    if (pending->waiting) {
        txn->invoked = true;
        txn->invoked_at = pending->txn.invoked_at;
        txn->after = pending->txn.after;
        txn->final |= pending->txn.final;
        pending->waiting = false;
    }
    txn->completed = true;
    txn->finished_at = event->time;
    txn->outcome = outcomes[event->type];
    txn->timed = event->timed;
    if (event->type == EVENT_OK && event->client != ATOM_NIL)
        session->last_committed = (uint32_t)builder->store.history->txns.count;
    if (paired && event->ops.count < pending->event.ops.count)
        return store_with_plan(builder, txn, event, &pending->event, error);
    return store_txn(&builder->store, txn, event, error);
}

bool builder_add_event(struct builder *builder, const struct event *event, uint32_t line,
                       struct error *error)
{
    const uint32_t client = intern_client(builder, event->client);
    struct txn txn = {.number = event->txn,
                      .invoked_at = TIME_UNKNOWN,
                      .finished_at = TIME_UNKNOWN,
                      .client = client,
                      .previous = builder->sessions.items[client].last_committed,
                      .line = line,
                      .outcome = OUTCOME_UNKNOWN,
                      .final = event->final};
    if (event->type == EVENT_INVOKE) {
        invoke(builder, event, &txn);
        return true;
    }
    return complete(builder, event, &txn, error) ||
           error_prefix(error, "%s:%u", builder->source, line);
}

void builder_add_client(struct builder *builder, atom client, const char *endpoint,
                        int64_t connection)
{
    const uint32_t id = intern_client(builder, client);
    struct client *entry = &builder->store.history->clients.items[id];
    free(entry->endpoint);
    entry->endpoint = memory_string(endpoint);
    entry->connection = connection;
}

void builder_add_fault(struct builder *builder, int64_t time, bool starts, const char *text)
{
    struct history *history = builder->store.history;
    vector_push(&history->faults,
                (struct fault){time, (uint32_t)history->txns.count, starts, memory_string(text)});
}

void builder_add_version(struct builder *builder, atom key, const atom *values, size_t length)
{
    store_list(&builder->store, store_key(&builder->store, key), values, length);
}

static int by_line(const void *a, const void *b)
{
    const struct txn *x = &((const struct pending *)a)->txn, *y = &((const struct pending *)b)->txn;
    if (x->line != y->line)
        return x->line < y->line ? -1 : 1;
    return (x->number > y->number) - (x->number < y->number);
}

static bool store_abandoned(struct builder *builder, struct error *error)
{
    for (size_t i = 0; i < builder->sessions.count; i++)
        if (builder->sessions.items[i].pending.waiting)
            abandon(builder, &builder->sessions.items[i].pending);
    for (size_t i = 0; i < builder->unpaired.entries.count; i++)
        if (builder->unpaired.entries.items[i].pending.waiting)
            abandon(builder, &builder->unpaired.entries.items[i].pending);
    if (builder->abandoned.count)
        qsort(builder->abandoned.items, builder->abandoned.count, sizeof(struct pending), by_line);
    for (size_t i = 0; i < builder->abandoned.count; i++) {
        const struct pending *pending = &builder->abandoned.items[i];
        if (!store_txn(&builder->store, &pending->txn, &pending->event, error))
            return error_prefix(error, "%s:%u", builder->source, pending->txn.line);
    }
    return true;
}

static bool settle_unwritten(struct builder *builder, struct error *error)
{
    const struct unwritten *rules = &builder->unwritten;
    if (!rules->excerpt && !rules->zero_is_initial && !rules->client_logs)
        return true;
    const uint32_t client = rules->excerpt ? intern_client(builder, ATOM_NIL) : NONE;
    return unwritten_settle(rules, &builder->store, client, error) ||
           error_prefix(error, "%s", builder->source);
}

struct history *builder_finish(struct builder *builder, struct error *error)
{
    struct history *history = NULL;
    if (store_abandoned(builder, error) && settle_unwritten(builder, error)) {
        store_free(&builder->store);
        if (link_history(builder->store.history, error)) {
            history = builder->store.history;
            builder->store.history = NULL;
        } else {
            error_format(error, error->kind, "%s:%s", builder->source, error->message);
        }
    }
    builder_free(builder);
    return history;
}
