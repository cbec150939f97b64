/* A schedule explained in the paper's terms. */
#include "reports/check/tables.h"
#include "reports/witness/selection.h"
#include "reports/witness/sentences.h"
#include "reports/witness/witness_text.h"

#include <string.h>

enum { LABEL_WIDTH = 14 };

static void add_labelled(struct text *text, const char *label, struct text *line)
{
    text_add(line, line->length ? "" : "none");
    layout_labelled(text, label, LABEL_WIDTH, line);
}

/* Several operations of two transactions may give the same pair. */
static void add_pop_once(struct text *line, const struct witness_labels *labels,
                         const struct pop_edge *edge)
{
    struct text pop = {0};
    text_add_char(&pop, '(');
    pop_of_edge(&pop, labels, edge, edge->open);
    text_add_char(&pop, ')');
    if (!strstr(text_string(line), pop.bytes))
        text_format(line, "%s%s", line->length ? " " : "", pop.bytes);
    text_free(&pop);
}

static void add_cycle(struct text *line, const struct history *history,
                      const struct witness *witness)
{
    struct witness_labels labels;
    labels_create(&labels, history, witness);
    for (size_t i = 0; i < witness->edges.count; i++)
        add_pop_once(line, &labels, &witness->edges.items[i]);
    labels_free(&labels);
}

static void add_pops(struct text *line, const struct history *history,
                     const struct findings *findings)
{
    struct witness_labels labels;
    labels_create(&labels, history, NULL);
    for (size_t i = 0; i < findings->pops.count; i++)
        add_pop_once(line, &labels, &findings->pops.items[i]);
    labels_free(&labels);
    const struct finding *dirty[] = {&findings->anomalies[ANOMALY_DIRTY_WRITE],
                                     &findings->anomalies[ANOMALY_DIRTY_READ]};
    for (size_t i = 0; i < COUNT_OF(dirty); i++)
        for (size_t j = 0; j < dirty[i]->witnesses.count; j++)
            add_cycle(line, history, &dirty[i]->witnesses.items[j]);
    if (findings->pops.count == FINDINGS_MOST_POPS)
        text_add(line, " and more");
}

void report_explanation(struct text *text, const struct schedule *schedule,
                        const struct history *history, const struct findings *findings,
                        const struct report_options *options)
{
    struct text line = {0};
    schedule_add_text(&line, schedule);
    text_add_wrapped(text, text_string(&line), 0, REPORT_WIDTH);
    text_truncate(&line, 0);
    text_add_char(text, '\n');
    add_pops(&line, history, findings);
    add_labelled(text, "POPs", &line);
    const char *label = "Cycles";
    for (size_t i = 0; i < ANOMALY_COUNT; i++)
        for (size_t j = 0; j < findings->anomalies[i].witnesses.count; j++, label = "") {
            add_cycle(&line, history, &findings->anomalies[i].witnesses.items[j]);
            text_format(&line, "  %s", anomaly_table[i].name);
            add_labelled(text, label, &line);
        }
    if (*label)
        add_labelled(text, label, &line);
    text_free(&line);
    tables_add_names(text, findings);
    tables_add_levels(text, findings);
    selection chosen;
    selection_create(&chosen, findings, 1);
    for (size_t i = 0; i < chosen.count; i++) {
        text_format(text, "\n%zu. ", i + 1);
        report_witness(text, history, chosen.items[i].witness, options);
    }
    vector_free(&chosen);
}
