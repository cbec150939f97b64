#include "workloads/jobs/witness_sql.h"

#include "reports/play/transcript_text.h"
#include "reports/report.h"
#include "reports/witness/timeline.h"
#include "workloads/probe/narrator.h"
#include "workloads/reproduce/replay_steps.h"
#include "workloads/run/description.h"

enum { INDENT = 3 };

/* Strings and keywords go by their place among the history's symbols. */
static void make_number(const struct history *history, atom *value)
{
    const struct symbol *symbol = atom_symbol(&history->symbols, *value);
    if (symbol)
        *value = symbol - history->symbols.all.items + 1;
}

static void load_event(const struct history *history, uint32_t txn, struct event *event)
{
    history_event(history, txn, true, event);
    for (size_t i = 0; i < event->ops.count; i++) {
        make_number(history, &event->ops.items[i].key);
        make_number(history, &event->ops.items[i].value);
    }
    for (size_t i = 0; i < event->values.count; i++)
        make_number(history, &event->values.items[i]);
}

/* The moment of the same transaction before this one, or NULL. */
static const struct moment *previous_moment(const timeline *moments, const struct moment *moment)
{
    for (const struct moment *other = moment; other-- > moments->items;)
        if (other->txn == moment->txn)
            return other;
    return NULL;
}

static void narrate(const struct narrator *narrator, const struct witness_labels *labels,
                    const char *begin)
{
    const struct history *history = labels->history;
    struct event event = {0};
    timeline moments;
    timeline_create(&moments, labels);
    for (size_t i = 0; i < moments.count; i++) {
        const struct moment *moment = &moments.items[i];
        const struct moment *previous = previous_moment(&moments, moment);
        const uint32_t number = (uint32_t)labels_number(labels, moment->txn);
        load_event(history, moment->txn, &event);
        if (!previous)
            transcript_add(narrator->transcript, STATEMENT_BEGIN, number, begin);
        if (moment->op == NONE)
            narrator_add_end(narrator, number, &event, event.type != EVENT_FAIL);
        else if (moment->op != MOMENT_BEGIN &&
                 (!previous || previous->op != history_statement_of(history, moment->op)))
            narrator_add_op(narrator, number, &event,
                            history_statement_of(history, moment->op) -
                                history->txns.items[moment->txn].first_op);
    }
    vector_free(&moments);
    event_free(&event);
}

static void add_title(struct text *text, const struct witness_labels *labels, bool as_sent)
{
    struct text line = {0};
    text_add(&line, as_sent ? "The SQL of these steps" : "These steps as SQL for PostgreSQL");
    for (size_t i = 0, shown = 0; i < labels->parts.count; i++) {
        atom name = labels->parts.items[i].name, number = name;
        make_number(labels->history, &number);
        if (number != name)
            labels_format(&line, labels, "%s %a as %a", shown++ ? "," : ", with", name, number);
    }
    text_add(&line, ":");
    text_add_char(text, '\n');
    text_pad(text, INDENT);
    text_add_wrapped(text, line.bytes, INDENT, REPORT_WIDTH);
    text_add_char(text, '\n');
    text_free(&line);
}

void witness_add_sql(struct text *text, const struct history *history,
                     const struct witness *witness)
{
    struct schema schema = {PROTOCOL_POSTGRES, "t", 1, history->has_registers, true};
    const bool as_sent = description_schema(&history->header, &schema);
    string_list session = {0};
    header_get_list(&history->header, DESCRIPTION_SESSION_SQL, &session);
    struct transcript transcript = {0};
    struct witness_labels labels;
    labels_create(&labels, history, witness);
    narrate(&(struct narrator){&transcript, &schema, NULL, false}, &labels,
            session.count ? vector_last(&session) : "BEGIN");
    add_title(text, &labels, as_sent);
    transcript_add_text(text, &transcript, INDENT - 2);
    labels_free(&labels);
    transcript_free(&transcript);
    string_list_free(&session);
}
