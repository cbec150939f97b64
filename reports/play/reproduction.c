#include "reports/play/reproduction.h"

#include "reports/play/transcript_text.h"
#include "reports/witness/sentences.h"
#include "reports/witness/witness_text.h"

#include <inttypes.h>
#include <string.h>

enum { INDENT = 2, LABEL_WIDTH = 15 };

void reproduction_free(struct reproduction *reproduction)
{
    string_list_free(&reproduction->origin);
    string_list_free(&reproduction->settings);
    string_list_free(&reproduction->session_sql);
    string_list_free(&reproduction->extras);
    string_list_free(&reproduction->connections);
    string_list_free(&reproduction->advice);
    string_list_free(&reproduction->serial_orders);
    string_list_free(&reproduction->legend);
}

static void add_paragraphs(struct text *text, const string_list *paragraphs, struct text *line)
{
    for (size_t i = 0; i < paragraphs->count; i++) {
        text_add(line, paragraphs->items[i]);
        layout_paragraph(text, INDENT, line);
    }
}

static void add_verdict(struct text *text, const struct reproduction *reproduction,
                        struct text *line)
{
    text_add(line, reproduction->shown ? "REPRODUCED  " : "NOT REPRODUCED  ");
    if (reproduction->witness)
        witness_add_name(line, reproduction->witness);
    else
        text_add(line, reproduction->name);
    text_format(line, " on %s at %s", reproduction->server, reproduction->asked);
    layout_paragraph(text, 0, line);
    text_add_char(text, '\n');
}

static const char *ruling(const struct witness *witness, enum level level)
{
    return witness->violates & LEVEL_BIT(level) ? "forbidden" : "allowed";
}

static void add_rulings(struct text *line, const struct reproduction *reproduction)
{
    const struct witness *witness = reproduction->witness;
    const level_set promised = witness->violates & reproduction->promised_guarantees;
    if (witness->violates & GUARANTEES_ALL) {
        text_add(line, "forbidden by the guarantee ");
        guarantees_add_names(line, promised ? promised : witness->violates, " and ");
        text_format(line, ", which the server %s here", promised ? "promises" : "does not promise");
        return;
    }
    text_format(line, "%s by %s, which the server promises here",
                ruling(witness, reproduction->promised), level_names[reproduction->promised]);
    if (reproduction->expected != reproduction->promised)
        text_format(line, "; %s by %s", ruling(witness, reproduction->expected),
                    level_names[reproduction->expected]);
}

static void add_facts(struct text *text, const struct reproduction *reproduction, struct text *line)
{
    const struct witness *witness = reproduction->witness;
    if (witness)
        text_format(line, "%" PRIu64 " of %" PRIu64 " showed %s%s", reproduction->shown,
                    reproduction->replays, reproduction->name,
                    reproduction->shown
                        ? ""
                        : "; it is a race, which showed only during the search, as below");
    else
        text_format(line, "none showed it, in %" PRIu64 " schedule%s made from the witness",
                    reproduction->scripts, reproduction->scripts == 1 ? "" : "s");
    layout_labelled(text, "Replays", LABEL_WIDTH, line);
    if (witness)
        add_rulings(line, reproduction);
    layout_labelled(text, "Levels", LABEL_WIDTH, line);
    if (reproduction->schedule)
        schedule_add_text(line, reproduction->schedule);
    layout_labelled(text, witness ? "Schedule" : "First tried", LABEL_WIDTH, line);
    layout_labelled(text, "Connections", LABEL_WIDTH,
                    string_list_join(line, &reproduction->connections, ", "));
    layout_labelled(text, "Settings", LABEL_WIDTH,
                    string_list_join(line, &reproduction->settings, ", "));
    layout_labelled(text, "Found in", LABEL_WIDTH,
                    string_list_join(line, &reproduction->origin, ", "));
    if (reproduction->slice)
        text_format(line, "%s has the %zu transactions that prove it, for popcheck check",
                    reproduction->slice, reproduction->slice_txns);
    layout_labelled(text, "Slice", LABEL_WIDTH, line);
}

static void add_statements(struct text *text, const struct reproduction *reproduction)
{
    text_add(text, "\nSet-up\n\n");
    transcript_add_list(text, &reproduction->transcript->set_up, INDENT);
    text_add(text, "\nOn each connection\n\n");
    transcript_add_list(text, &reproduction->session_sql, INDENT);
    text_add(text, "\nStatements, in this order\n\n");
    transcript_add_text(text, reproduction->transcript, 0);
}

/* Reports number a witness's transactions along its cycle; here they keep the transcript's numbers,
 * and the final reads take the next. */
static void renumber(struct witness_labels *labels)
{
    const struct history *history = labels->history;
    labels->txns.count = 0;
    for (int64_t number = 1; number <= (int64_t)history->txns.count; number++)
        for (uint32_t id = 0; id < history->txns.count; id++)
            if (history->txns.items[id].number == number)
                vector_push(&labels->txns, id);
    vector_push(&labels->txns, (uint32_t)history->txns.count - 1);
}

static void add_legend(struct text *line, const struct reproduction *reproduction,
                       const char *reasons, size_t final_reads)
{
    struct text name = {0};
    text_format(&name, "T%zu ", final_reads);
    string_list_join(line, &reproduction->legend, ", ");
    if (strstr(reasons, name.bytes))
        text_format(line, ", and %sstands for the reads at the end", name.bytes);
    text_add_char(line, '.');
    text_free(&name);
}

static void add_reasons(struct text *text, const struct reproduction *reproduction,
                        struct text *line)
{
    const struct witness *witness = reproduction->witness;
    struct witness_labels labels;
    labels_create(&labels, reproduction->history, witness);
    renumber(&labels);
    text_add(text, "\nWhy it is an anomaly\n\n");
    const size_t start = text->length;
    for (size_t i = 0; i < witness->edges.count; i++) {
        const struct pop_edge *edge = &witness->edges.items[i];
        sentence_of_order(line, &labels, edge);
        layout_paragraph(text, INDENT, line);
    }
    sentence_of_witness(line, &labels);
    layout_paragraph(text, INDENT, line);
    add_legend(line, reproduction, text->bytes + start, labels.txns.count);
    layout_paragraph(text, INDENT, line);
    labels_free(&labels);
}

void reproduction_text(struct text *text, const struct reproduction *reproduction)
{
    struct text line = {0};
    add_verdict(text, reproduction, &line);
    add_facts(text, reproduction, &line);
    text_add(text, reproduction->advice.count ? "\n" : "");
    add_paragraphs(text, &reproduction->advice, &line);
    if (reproduction->transcript)
        add_statements(text, reproduction);
    text_add(text, reproduction->extras.count ? "\n" : "");
    add_paragraphs(text, &reproduction->extras, &line);
    if (reproduction->witness) {
        text_add(text, "\nWhat a serial order would have allowed\n\n");
        add_paragraphs(text, &reproduction->serial_orders, &line);
        add_reasons(text, reproduction, &line);
    }
}

void reproduction_json(struct text *text, const struct reproduction *reproduction,
                       const char *failure)
{
    struct json json = {.text = text};
    struct text schedule = {0};
    if (reproduction->schedule)
        schedule_add_text(&schedule, reproduction->schedule);
    json_begin_report(&json);
    json_bool(&json, "reproduced", reproduction->shown != 0);
    json_string(&json, "anomaly", reproduction->name);
    json_string(&json, "server", reproduction->server);
    json_string(&json, "isolation", reproduction->asked);
    json_count(&json, "replays", reproduction->witness ? reproduction->replays : 0);
    json_count(&json, "shown", reproduction->shown);
    json_string(&json, "schedule", schedule.bytes);
    json_string(&json, "slice", reproduction->slice);
    json_strings(&json, "settings", &reproduction->settings);
    json_strings(&json, "connections", &reproduction->connections);
    json_strings(&json, "session_sql", &reproduction->session_sql);
    json_strings(&json, "extras", &reproduction->extras);
    transcript_add_json(&json, reproduction->transcript ? reproduction->transcript
                                                        : &(struct transcript){0});
    json_strings(&json, "serial_orders", &reproduction->serial_orders);
    json_string(&json, "error", failure);
    json_end_object(&json);
    text_free(&schedule);
}
