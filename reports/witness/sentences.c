#include "reports/witness/sentences.h"

#include <string.h>

static const struct op *op_at(const struct witness_labels *labels, uint32_t op)
{
    return &labels->history->ops.items[op];
}

static const char *crossing_verb(const struct op *op)
{
    if (op->kind == OP_ENTER)
        return op->form == FORM_PLAIN ? "inserted" : "moved in";
    return op->form == FORM_PLAIN || op->form == FORM_DELETE ? "deleted" : "moved out";
}

static void add_scan_edge(struct text *text, const struct witness_labels *labels,
                          const struct pop_edge *edge)
{
    const bool rw = edge->type == EDGE_RW;
    const uint32_t scan = rw ? edge->from_op : edge->to_op,
                   write = rw ? edge->to_op : edge->from_op;
    const char *found = edge->predicate ? (rw ? "did not find" : "no longer found")
                                        : (rw ? "still found" : "found");
    labels_format(text, labels, "%T %s %w in %k", scan, found, edge->row, scan);
    if (op_at(labels, scan)->result == RESULT_COUNT)
        labels_format(text, labels, ", as its count of %r proves", scan);
    labels_format(text, labels, ", and %T %s that row.", write,
                  crossing_verb(op_at(labels, write)));
}

/* "x up to 5", "x empty", "x = 5" */
static void add_version_read(struct text *text, const struct witness_labels *labels, uint32_t read)
{
    const struct op *op = op_at(labels, read);
    const bool list = op->result == RESULT_LIST;
    const atom value = list ? labels->history->cells.items[op->cell].value : op->value;
    if (value == ATOM_NIL && (!list || labels->history->cells.items[op->cell].parent == NONE))
        labels_format(text, labels, "%k in its initial state", read);
    else
        labels_format(text, labels, list ? "%k up to %a" : "%k = %a", read, value);
}

static bool list_shows(const struct witness_labels *labels, uint32_t read, uint32_t write)
{
    const struct cell *cells = labels->history->cells.items;
    uint32_t cell = op_at(labels, read)->cell;
    while (cell != NONE && cells[cell].writer != write)
        cell = cells[cell].parent;
    return cell != NONE;
}

static void add_ww_edge(struct text *text, const struct witness_labels *labels,
                        const struct pop_edge *edge)
{
    labels_format(text, labels, "%t wrote %v to %k after %t's %v", edge->to, edge->to_op,
                  edge->to_op, edge->from, edge->from_op);
    if (edge->proof == NONE) {
        if (op_at(labels, edge->to_op)->kind == OP_WRITE && edge->lemma == NONE)
            text_add(text,
                     edge->neighbours ? ", which it had read" : ", by a chain of reads and writes");
        return;
    }
    if (op_at(labels, edge->proof)->result != RESULT_LIST) {
        const uint32_t reader = history_txn_of(labels->history, edge->proof);
        labels_format(text, labels,
                      reader == edge->from ? ", since %t read it after that write of its own"
                                           : ", since %t, a final read, shows it",
                      reader);
        return;
    }
    const bool shown = list_shows(labels, edge->proof, edge->to_op);
    if (shown)
        labels_format(text, labels, ", as %T read: ", edge->proof);
    else
        labels_format(text, labels, ", as no read shows %v and %T read ", edge->to_op, edge->proof);
    labels_add_list_near(text, labels, edge->proof, edge->to_op);
}

void sentence_of_edge(struct text *text, const struct witness_labels *labels,
                      const struct pop_edge *edge)
{
    if (edge->type == EDGE_REALTIME && edge->to_op != NONE) {
        labels_format(text, labels, "%t was acknowledged before %t sent its read of %k.",
                      edge->from, edge->to, edge->to_op);
        return;
    }
    if (edge->type > EDGE_RW) {
        labels_format(text, labels,
                      edge->type == EDGE_CLIENT ? "one client ran %t and then %t."
                                                : "%t was acknowledged before %t began.",
                      edge->from, edge->to);
        return;
    }
    if (edge->row != ATOM_NIL) {
        add_scan_edge(text, labels, edge);
        return;
    }
    if (edge->type == EDGE_WW) {
        add_ww_edge(text, labels, edge);
    } else if (edge->type == EDGE_WR) {
        labels_format(text, labels, "%t read ", edge->to);
        add_version_read(text, labels, edge->to_op);
        const struct op *read = op_at(labels, edge->to_op);
        const bool direct = read->result == RESULT_LIST
                                ? labels->history->cells.items[read->cell].writer == edge->from_op
                                : read->value == op_at(labels, edge->from_op)->value;
        labels_format(text, labels, direct ? ", which %t wrote" : ", which builds on %t's %v",
                      edge->from, edge->from_op);
    } else {
        const bool next = edge->neighbours && op_at(labels, edge->to_op)->kind == OP_APPEND;
        labels_format(text, labels, "%t read ", edge->from);
        add_version_read(text, labels, edge->from_op);
        labels_format(text, labels, ", and %t wrote %s version, %v", edge->to,
                      next ? "the next" : "a later", edge->to_op);
    }
    if (edge->lemma != NONE)
        text_format(text, " (order %u)", edge->lemma + 1);
    text_add_char(text, '.');
}

static const struct guarantee_info *broken_guarantee(const struct witness_labels *labels)
{
    const enum guarantee guarantee = phenomenon_guarantee(labels->witness->phenomenon);
    return guarantee == GUARANTEE_COUNT ? NULL : &guarantee_table[guarantee];
}

void sentence_of_order(struct text *text, const struct witness_labels *labels,
                       const struct pop_edge *edge)
{
    const struct guarantee_info *guarantee = broken_guarantee(labels);
    if (guarantee) {
        const bool missed = guarantee->scope != SNAPSHOT_NONE && edge->type == EDGE_RW;
        labels_format(text, labels, "%t's %s before %t's %s: ", edge->from,
                      missed ? "snapshot" : "commit", edge->to,
                      edge->to_snapshot ? "snapshot" : "commit");
    } else {
        labels_format(text, labels, "%t before %t: ", edge->from, edge->to);
    }
    sentence_of_edge(text, labels, edge);
}

void pop_of_edge(struct text *text, const struct witness_labels *labels,
                 const struct pop_edge *edge, bool open)
{
    if (edge->type > EDGE_RW) {
        text_add(text, edge->type == EDGE_CLIENT ? "client" : "real time");
        return;
    }
    const atom from = labels_number(labels, edge->from), to = labels_number(labels, edge->to);
    const enum outcome outcome = labels->history->txns.items[edge->from].outcome;
    const char *end = outcome == OUTCOME_ABORTED ? "A" : "C";
    labels_format(text, labels, edge->type == EDGE_RW ? "R%a" : "W%a", from);
    if (!open && outcome != OUTCOME_ABORTED)
        labels_format(text, labels, "C%a", from);
    labels_format(text, labels, edge->type == EDGE_WR ? "R%a" : "W%a", to);
    /* An edge that is a cycle by itself is closed by the first writer's end. */
    if (labels->witness && labels->witness->edges.count == 1 && outcome != OUTCOME_OPEN)
        labels_format(text, labels, "%s%a", end, from);
    if (edge->row != ATOM_NIL)
        labels_format(text, labels, "[%w in %k]", edge->row, edge->from_op);
    else
        labels_format(text, labels, "[%k]", edge->from_op);
}

/* "T2's 6", or "T2's change to a". */
static void add_write(struct text *text, const struct witness_labels *labels, uint32_t write)
{
    const struct op *op = op_at(labels, write);
    if (op->kind == OP_APPEND || op->kind == OP_WRITE)
        labels_format(text, labels, "%T's %v", write, write);
    else
        labels_format(text, labels, "that %T %s %w", write, crossing_verb(op),
                      labels->witness->value);
}

static void add_garbage(struct text *text, const struct witness_labels *labels)
{
    const struct witness *witness = labels->witness;
    const struct op *op = op_at(labels, witness->op);
    size_t returned = 0;
    for (uint32_t cell = op->result == RESULT_LIST ? op->cell : NONE; cell != NONE;
         cell = labels->history->cells.items[cell].parent)
        returned += labels->history->cells.items[cell].value == witness->value;
    if (witness->value == ATOM_NIL)
        text_add(text, op->kind == OP_SCAN ? ", a count that the writes cannot explain."
                                           : ", with a nil that nobody wrote.");
    else if (op->kind != OP_SCAN)
        labels_format(text, labels, ", but nobody wrote %a to it.", witness->value);
    else
        labels_format(text, labels,
                      returned > 1 ? ", which has %w more than once."
                      : returned   ? ", but nobody put %w there."
                                   : ", without %w, which nobody removed.",
                      witness->value);
}

static void add_incompatible(struct text *text, const struct witness_labels *labels)
{
    const struct witness *witness = labels->witness;
    const struct cell *cells = labels->history->cells.items;
    if (witness->op == NONE || witness->other_op == NONE) {
        text_add(text, "Two versions of a list disagree on its order.");
        return;
    }
    /* Each list is shown up to where the two part. */
    uint32_t one = op_at(labels, witness->op)->cell, other = op_at(labels, witness->other_op)->cell;
    uint32_t one_end = one, other_end = other;
    while (one != other) {
        if (one > other)
            one = cells[one_end = one].parent;
        else
            other = cells[other_end = other].parent;
    }
    labels_format(text, labels, "%T read %k as ", witness->other_op, witness->op);
    labels_add_list_near(text, labels, witness->other_op, cells[other_end].writer);
    labels_format(text, labels, ", and %T as ", witness->op);
    labels_add_list_near(text, labels, witness->op, cells[one_end].writer);
    text_add(text, ". No one order of its writes gives both.");
}

/* For a read that is at fault by one write: what stands before and after that write's name. */
static const struct {
    const char *before, *after;
} faults[PHENOMENON_COUNT] = {
    [PHENOMENON_G1A] = {", which shows ", ", and committed; but that writer aborted."},
    [PHENOMENON_G1B] = {", which ends with ", "; but that writer wrote the key again."},
    [PHENOMENON_FUTURE_READ] = {", which already shows ", ", a write that it made only later."},
    [PHENOMENON_DUPLICATE_ELEMENTS] = {", which shows ", " twice."},
    [PHENOMENON_UNCOMMITTED_READ] = {", which shows ", ", before that writer had sent its end."},
    [PHENOMENON_OWN_WRITE_MISSED] = {", which does not show ", ", its own earlier write."},
    [PHENOMENON_LOST_WRITE] = {" in a final read, which does not show ",
                               "; that commit was acknowledged."},
};

static void add_read_case(struct text *text, const struct witness_labels *labels)
{
    const struct witness *witness = labels->witness;
    const uint32_t op = witness->op, other = witness->other_op;
    if (witness->phenomenon == PHENOMENON_INCOMPATIBLE_ORDER) {
        add_incompatible(text, labels);
    } else if (witness->phenomenon == PHENOMENON_DIRTY_UPDATE) {
        labels_format(text, labels, "In %k, %T's committed %v sits on top of %T's aborted %v.", op,
                      op, op, other, other);
    } else if (witness->phenomenon == PHENOMENON_LOST_UPDATE) {
        labels_format(text, labels, "%T and %T both read ", other, op);
        add_version_read(text, labels, op);
        text_add(text, ", then both wrote it and committed. One did not see the other's write.");
    } else {
        labels_format(text, labels, "%T read %k as %r", op, op, op);
        if (witness->phenomenon == PHENOMENON_GARBAGE_READ) {
            add_garbage(text, labels);
        } else if (witness->phenomenon == PHENOMENON_INTERNAL) {
            text_add(text, ", which does not follow from its own earlier reads and writes of it.");
        } else if (op_at(labels, other)->kind == OP_READ) {
            labels_format(text, labels, ", although its own UPDATE had already found and kept %r.",
                          other);
        } else {
            text_add(text, faults[witness->phenomenon].before);
            add_write(text, labels, other);
            text_add(text, faults[witness->phenomenon].after);
        }
    }
}

/* Why a cycle that looks like write skew is worse than that. */
static void add_shape_note(struct text *text, const struct witness_labels *labels)
{
    const struct witness *witness = labels->witness;
    size_t rw = 0;
    bool distant = false;
    for (size_t i = 0; i < witness->edges.count; i++) {
        const struct pop_edge *edge = &witness->edges.items[i];
        const bool follows = witness->edges.items[(i + 1) % witness->edges.count].type == EDGE_RW;
        rw += edge->type == EDGE_RW && follows;
        distant |= edge->type == EDGE_RW && !edge->neighbours;
    }
    if (rw && distant && witness->violates & LEVEL_BIT(LEVEL_SNAPSHOT))
        text_add(text,
                 " Other writes lie between a version read and the one written, so on neighbouring "
                 "versions no two read-write edges follow each other.");
}

/* The cycle starts with a read that missed a write, if it has one. */
static void add_broken_promise(struct text *text, const struct witness_labels *labels)
{
    const struct witness *witness = labels->witness;
    const struct guarantee_info *guarantee = broken_guarantee(labels);
    const struct header *header = &labels->history->header;
    const char *promised = header_get(header, HEADER_PROMISED_GUARANTEES);
    level_set promises = 0;
    if (promised && guarantees_parse(promised, &promises, &(struct error){0}) &&
        promises & witness->violates)
        text_add(text, "At this level the server's manual promises that ");
    else
        text_format(text, "The guarantee %s says that ", phenomenon_name(witness->phenomenon));
    text_format(text, "%s. ", guarantee->promise);
    const struct pop_edge *first = witness->edges.items;
    if (first->type != EDGE_RW)
        text_add(text, "No order of the commits and snapshots gives all of this.");
    else if (guarantee->scope == SNAPSHOT_NONE)
        labels_format(text, labels,
                      "%t had locked what it read, so %t could commit only after it; yet the rest "
                      "puts that commit first. No order of the commits gives all of this.",
                      first->from, first->to);
    else
        labels_format(text, labels,
                      "A snapshot of %t missed the commit of %t; yet the rest puts that commit "
                      "first. No moment for %s gives all of this.",
                      first->from, first->to,
                      guarantee->scope == SNAPSHOT_STATEMENT
                          ? "each read, in the order they were sent,"
                          : "each transaction's one snapshot");
}

void sentence_of_witness(struct text *text, const struct witness_labels *labels)
{
    const struct witness *witness = labels->witness;
    if (witness->edges.count == 0) {
        add_read_case(text, labels);
    } else if (broken_guarantee(labels)) {
        add_broken_promise(text, labels);
    } else if (witness->anomaly == ANOMALY_DIRTY_WRITE) {
        labels_format(text, labels, "%t had not yet ended when it was overwritten.",
                      witness->edges.items[0].from);
    } else if (witness->anomaly == ANOMALY_DIRTY_READ) {
        labels_format(text, labels, "But %t aborted.", witness->edges.items[0].from);
    } else {
        text_add(text, witness->edges.count == 2 ? "No serial order gives both."
                                                 : "No serial order gives all of these.");
        add_shape_note(text, labels);
    }
}

void sentence_of_lemma(struct text *text, const struct witness_labels *labels,
                       const struct lemma *lemma)
{
    const struct pop_edge *supposed = &lemma->cycle.items[0];
    labels_format(
        text, labels,
        "In %k, %T's %v comes before %T's %v. Otherwise %t, which %s %v, would come before "
        "%t, which wrote %v",
        lemma->earlier_op, lemma->earlier_op, lemma->earlier_op, lemma->later_op, lemma->later_op,
        supposed->from, supposed->type == EDGE_RW ? "read" : "wrote", supposed->from_op,
        supposed->to, supposed->to_op);
    if (supposed->to_op != lemma->earlier_op ||
        op_at(labels, supposed->from_op)->value != op_at(labels, lemma->later_op)->value)
        text_add(text, " (no write can come between a value and the write that was built on it)");
    text_add(text, "; but:");
}

void faults_in_force(const struct witness_labels *labels, id_vector *ids)
{
    const struct history *history = labels->history;
    uint32_t first = NONE, last = 0;
    for (size_t i = 0; i < labels->txns.count; i++) {
        const struct txn *txn = &history->txns.items[labels->txns.items[i]];
        const uint32_t end = txn->completed ? labels->txns.items[i] : txn->after;
        first = txn->after < first ? txn->after : first;
        last = end > last ? end : last;
    }
    const struct fault *all = history->faults.items;
    for (uint32_t i = 0; i < history->faults.count && all[i].after <= last; i++) {
        size_t stop = i + 1;
        while (all[i].starts && stop < history->faults.count &&
               (all[stop].starts || strcmp(all[stop].text, all[i].text) != 0))
            stop++;
        if (all[i].starts && (stop == history->faults.count || all[stop].after >= first))
            vector_push(ids, i);
    }
}
