#include "history/model/history.h"

void history_release(struct history *history)
{
    for (size_t i = 0; i < history->clients.count; i++)
        free(history->clients.items[i].endpoint);
    for (size_t i = 0; i < history->faults.count; i++)
        free(history->faults.items[i].text);
    header_free(&history->header);
    symbols_free(&history->symbols);
    vector_free(&history->txns);
    vector_free(&history->ops);
    vector_free(&history->cells);
    vector_free(&history->keys);
    vector_free(&history->clients);
    vector_free(&history->faults);
    vector_free(&history->errors);
    text_free(&history->error_texts);
    vector_free(&history->op_times);
    vector_free(&history->end_times);
    free(history->sources);
}

void history_free(struct history *history)
{
    if (history)
        history_release(history);
    free(history);
}

uint32_t history_txn_of(const struct history *history, uint32_t op)
{
    size_t low = 0, high = history->txns.count;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        if (history->txns.items[middle].first_op <= op)
            low = middle;
        else
            high = middle;
    }
    return (uint32_t)low;
}

uint32_t history_statement_of(const struct history *history, uint32_t op)
{
    const uint32_t first = history->txns.items[history_txn_of(history, op)].first_op;
    while (op > first && history->ops.items[op].form == FORM_JOINED)
        op--;
    return op;
}

const char *history_error(const struct history *history, uint32_t txn)
{
    for (size_t low = 0, high = history->errors.count; low < high;) {
        const size_t middle = (low + high) / 2;
        const struct txn_error *entry = &history->errors.items[middle];
        if (entry->txn == txn)
            return history->error_texts.bytes + entry->offset;
        if (entry->txn < txn)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

/* Adds the values of the list that ends at `cell` to the event, as the result of `op`. */
static void history_add_list(const struct history *history, uint32_t cell, struct event *event,
                             struct event_op *op)
{
    const struct cell *cells = history->cells.items;
    event_begin_list(event, op);
    for (uint32_t at = cell; cells[at].parent != NONE; at = cells[at].parent)
        op->length++;
    vector_reserve(&event->values, op->length);
    size_t place = event->values.count += op->length;
    for (uint32_t at = cell; cells[at].parent != NONE; at = cells[at].parent)
        event->values.items[--place] = cells[at].value;
}

static enum event_type completion_type(enum outcome outcome)
{
    static const enum event_type types[] = {
        [OUTCOME_COMMITTED] = EVENT_OK,
        [OUTCOME_ABORTED] = EVENT_FAIL,
        [OUTCOME_UNKNOWN] = EVENT_INFO,
        [OUTCOME_OPEN] = EVENT_OPEN,
    };
    return types[outcome];
}

void history_event(const struct history *history, uint32_t txn, bool completion,
                   struct event *event)
{
    const struct txn *source = &history->txns.items[txn];
    event_reset(event);
    event->type = completion ? completion_type(source->outcome) : EVENT_INVOKE;
    event->txn = source->number;
    event->client = history->clients.items[source->client].name;
    event->time = completion ? source->finished_at : source->invoked_at;
    event->final = source->final;
    event->timed = completion && source->timed;
    event->end = history_end_time(history, txn);
    for (uint32_t id = source->first_op; id < source->first_op + source->op_count; id++) {
        const struct op *op = &history->ops.items[id];
        struct event_op *copy = event_add_op(event, op->kind, history->keys.items[op->key].name,
                                             op->result == RESULT_LIST ? ATOM_NIL : op->value);
        copy->form = op->form;
        copy->statement = op->statement;
        copy->time = history_op_time(history, id);
        event->answered += event->timed && copy->time.sent != TIME_UNKNOWN;
        if (completion && op->result == RESULT_LIST)
            history_add_list(history, op->cell, event, copy);
        else if (completion)
            copy->result = op->result;
    }
    const char *error = completion ? history_error(history, txn) : NULL;
    if (error)
        text_add(&event->error, error);
}
