/* Lays a timeline out in columns. */
#include "reports/report.h"
#include "reports/witness/timeline.h"

enum { TIME_WIDTH = 12, WIDEST_COLUMN = 44, MOST_COLUMNS = 3 };

struct table {
    struct text *text;
    const struct witness_labels *labels;
    size_t indent, left, width; /* `left` is where the first transaction's column starts */
};

/* Adds `cell` at the column, cut to fit. */
static void put(const struct table *table, size_t column, size_t width, struct text *cell)
{
    text_pad(table->text, column);
    if (cell->length > width) {
        text_truncate(cell, width - 2);
        text_add(cell, "..");
    }
    text_add(table->text, text_string(cell));
    text_truncate(cell, 0);
}

static void add_title(struct text *cell, const struct witness_labels *labels, uint32_t id)
{
    const struct txn *txn = &labels->history->txns.items[id];
    const atom client = labels->history->clients.items[txn->client].name;
    labels_add_txn(cell, labels, id);
    if (!labels->history->from_schedule)
        labels_format(cell, labels, client == ATOM_NIL ? " = #%a" : " = #%a, client %a",
                      txn->number, client);
}

static void add_place(struct text *cell, const struct witness_labels *labels, uint32_t id)
{
    const struct client *client =
        &labels->history->clients.items[labels->history->txns.items[id].client];
    if (client->endpoint)
        labels_format(cell, labels, client->connection ? "%s, connection %a" : "%s",
                      client->endpoint, client->connection);
}

static void add_time(const struct table *table, int64_t time)
{
    text_pad(table->text, table->indent);
    if (table->left == table->indent || time == TIME_UNKNOWN)
        return;
    if (table->labels->history->from_schedule)
        text_add_integer(table->text, time);
    else
        text_format(table->text, "%.3f ", (double)time / 1e6);
}

static void add_headings(const struct table *table, bool side_by_side)
{
    const struct witness_labels *labels = table->labels;
    struct text cell = {0};
    bool places_fit = side_by_side;
    for (size_t i = 0; i < labels->txns.count; i++) {
        add_place(&cell, labels, labels->txns.items[i]);
        places_fit &= cell.length && cell.length <= table->width - 2;
        text_truncate(&cell, 0);
    }
    for (size_t i = 0; !places_fit && i < labels->txns.count; i++) {
        const uint32_t txn = labels->txns.items[i];
        const bool placed =
            labels->history->clients.items[labels->history->txns.items[txn].client].endpoint;
        if (side_by_side && !placed)
            continue;
        add_title(&cell, labels, txn);
        text_add(&cell, placed ? ", on " : "");
        add_place(&cell, labels, txn);
        layout_paragraph(table->text, table->indent, &cell);
    }
    if (table->left > table->indent) {
        text_pad(table->text, table->indent);
        text_add(table->text, labels->history->from_schedule ? "step" : "ms");
    }
    for (int row = 0; side_by_side && row <= places_fit; row++) {
        for (size_t i = 0; i < labels->txns.count; i++) {
            (row ? add_place : add_title)(&cell, labels, labels->txns.items[i]);
            put(table, table->left + i * table->width, table->width - 1, &cell);
        }
        text_add_char(table->text, '\n');
    }
    if (!side_by_side)
        text_add_char(table->text, '\n');
    text_free(&cell);
}

void timeline_add_table(struct text *text, const struct witness_labels *labels, size_t indent)
{
    struct table table = {text, labels, indent, indent, 0};
    struct text cell = {0};
    for (size_t i = 0; i < labels->moments.count; i++) {
        if (labels->moments.items[i].time == TIME_UNKNOWN)
            continue;
        text_format(&cell, "%.3f  ", (double)labels->moments.items[i].time / 1e6);
        const size_t left = indent + (cell.length > TIME_WIDTH ? cell.length : TIME_WIDTH);
        table.left = left > table.left ? left : table.left;
        text_truncate(&cell, 0);
    }
    const bool side_by_side = labels->txns.count <= MOST_COLUMNS;
    table.width =
        (REPORT_WIDTH - table.left) / (side_by_side && labels->txns.count ? labels->txns.count : 1);
    table.width =
        table.width < WIDEST_COLUMN || labels->txns.count == 1 ? table.width : WIDEST_COLUMN;
    add_headings(&table, side_by_side);
    for (size_t i = 0; i < labels->moments.count; i++) {
        const struct moment *moment = &labels->moments.items[i];
        size_t column = table.left;
        for (size_t place = 0; side_by_side && labels->txns.items[place] != moment->txn; place++)
            column += table.width;
        add_time(&table, moment->time);
        if (!side_by_side) {
            labels_add_txn(&cell, labels, moment->txn);
            text_pad(&cell, 5);
        }
        timeline_add_moment(&cell, labels, moment);
        put(&table, column, REPORT_WIDTH - column, &cell);
        text_add_char(text, '\n');
    }
    text_free(&cell);
}
