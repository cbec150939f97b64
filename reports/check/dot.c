/* Witnesses as one Graphviz picture, a box for each. */
#include "reports/witness/selection.h"
#include "reports/witness/sentences.h"
#include "reports/witness/timeline.h"
#include "reports/witness/witness_text.h"

/* Adds the line to a quoted label, and empties it. It is printable ASCII already. */
static void add_escaped(struct text *text, struct text *line)
{
    for (const char *at = text_string(line); *at; at++) {
        if (*at == '&')
            text_add(text, "&amp;");
        else
            text_format(text, *at == '"' || *at == '\\' ? "\\%c" : "%c", *at);
    }
    text_truncate(line, 0);
}

static void add_node(struct text *text, const struct witness_labels *labels, size_t box,
                     uint32_t txn)
{
    struct text line = {0};
    text_format(text, "    t%zu_%u [label=\"", box, txn);
    labels_format(&line, labels, labels->history->from_schedule ? "%t" : "%t = #%a", txn,
                  labels->history->txns.items[txn].number);
    add_escaped(text, &line);
    for (size_t i = 0; i < labels->moments.count; i++) {
        if (labels->moments.items[i].txn != txn)
            continue;
        text_add(text, "\\l");
        timeline_add_moment(&line, labels, &labels->moments.items[i]);
        add_escaped(text, &line);
    }
    text_add(text, "\\l\"];\n");
    text_free(&line);
}

static void add_witness(struct text *text, const struct history *history,
                        const struct witness *witness, size_t box)
{
    struct witness_labels labels;
    struct text line = {0};
    timeline_create(&labels, history, witness);
    text_format(text, "  subgraph cluster_%zu {\n    label=\"", box);
    witness_add_name(&line, witness);
    add_escaped(text, &line);
    text_add(text, "\\n");
    labels_add_legend(&line, &labels);
    add_escaped(text, &line);
    text_add(text, "\";\n");
    for (size_t i = 0; i < labels.txns.count; i++)
        add_node(text, &labels, box, labels.txns.items[i]);
    for (size_t i = 0; i < labels.edge_count; i++) {
        const struct pop_edge *edge = &witness->edges.items[i];
        text_format(text, "    t%zu_%u -> t%zu_%u [label=\" ", box, edge->from, box, edge->to);
        pop_of_edge(&line, &labels, edge, timeline_shows_open(&labels, edge));
        add_escaped(text, &line);
        text_format(text, " \"%s];\n", edge->type == EDGE_RW ? ", style=dashed" : "");
    }
    if (labels.edge_count < witness->edges.count)
        text_format(text, "    t%zu_%u -> t%zu_%u [label=\" %zu more edges \", style=dotted];\n",
                    box, vector_last(&labels.txns), box, labels.txns.items[0],
                    witness->edges.count - labels.edge_count);
    text_add(text, "  }\n");
    text_free(&line);
    labels_free(&labels);
}

void report_dot(struct text *text, const struct history *history, const struct findings *findings)
{
    selection chosen;
    selection_create(&chosen, findings, 1);
    text_add(text, "digraph popcheck {\n  node [shape=box, fontname=monospace];\n  edge "
                   "[fontname=monospace];\n");
    for (size_t i = 0; i < chosen.count; i++)
        add_witness(text, history, chosen.items[i].witness, i + 1);
    text_add(text, "}\n");
    vector_free(&chosen);
}
