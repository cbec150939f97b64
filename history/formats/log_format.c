#include "history/formats/log_format.h"

static void add_atom(struct text *text, const struct symbols *symbols, atom value)
{
    text_add_char(text, ' ');
    atom_add(text, symbols, value);
}

static void add_time(struct text *text, int64_t time)
{
    add_atom(text, NULL, time == TIME_UNKNOWN ? ATOM_NIL : time);
}

static void add_span(struct text *text, struct span span)
{
    text_add(text, " @");
    text_add_integer(text, span.sent);
    text_add_char(text, '+');
    text_add_integer(text, span.answered - span.sent);
}

void log_add_header_entry(struct text *text, const char *name, const char *value)
{
    text_add(text, "header ");
    text_add_quoted(text, name);
    text_add_char(text, ' ');
    text_add_quoted(text, value);
    text_add_char(text, '\n');
}

void log_add_header(struct text *text, const struct header *header)
{
    text_format(text, LOG_MAGIC " %d\n", header_get(header, HEADER_EXTRA_STATEMENTS) ? 2 : 1);
    for (size_t i = 0; i < header->entries.count; i++)
        log_add_header_entry(text, header->entries.items[i].name, header->entries.items[i].value);
}

static void add_op(struct text *text, const struct symbols *symbols, const struct event *event,
                   const struct event_op *op)
{
    text_add(text, " | ");
    text_add(text, op_kind_names[op->kind]);
    if (op->form != FORM_PLAIN || op->statement) {
        text_add_char(text, '/');
        op_add_form(text, op);
    }
    add_atom(text, symbols, op->key);
    if (!op_kind_reads(op->kind) || op->result == RESULT_VALUE || op->result == RESULT_COUNT) {
        add_atom(text, symbols, op->value);
    } else if (op->result == RESULT_LIST) {
        text_add(text, " [");
        for (uint32_t i = 0; i < op->length; i++) {
            if (i)
                text_add_char(text, ' ');
            atom_add(text, symbols, event->values.items[op->first + i]);
        }
        text_add_char(text, ']');
    }
}

void log_add_event(struct text *text, const struct symbols *symbols, const struct event *event)
{
    const bool timed = event->timed && event->type != EVENT_INVOKE;
    text_add(text, event_type_names[event->type]);
    add_atom(text, NULL, event->txn);
    add_atom(text, symbols, event->client);
    add_time(text, event->time);
    if (event->final)
        text_add(text, " final");
    for (size_t i = 0; i < event->ops.count; i++) {
        add_op(text, symbols, event, &event->ops.items[i]);
        if (timed && i < event->answered)
            add_span(text, event->ops.items[i].time);
    }
    if (timed) {
        text_add(text, " | end");
        add_span(text, event->end);
    }
    if (event->error.length) {
        text_add(text, " | error ");
        text_add_quoted(text, event->error.bytes);
    }
    text_add_char(text, '\n');
}

void log_add_client(struct text *text, const struct symbols *symbols, atom client,
                    const char *endpoint, int64_t connection)
{
    text_add(text, "client");
    add_atom(text, symbols, client);
    text_add_char(text, ' ');
    text_add_quoted(text, endpoint);
    add_atom(text, NULL, connection);
    text_add_char(text, '\n');
}

void log_add_fault(struct text *text, int64_t time, bool starts, const char *fault)
{
    text_add(text, "fault");
    add_time(text, time);
    text_add(text, starts ? " start " : " stop ");
    text_add_quoted(text, fault);
    text_add_char(text, '\n');
}

void log_add_end(struct text *text, uint64_t events)
{
    text_add(text, "end ");
    text_add_integer(text, (int64_t)events);
    text_add_char(text, '\n');
}
