/* Statements are templates, in which
 *
 *   $t  is the key's table      $k  the key      $v  the value, or a predicate's row
 *   $T  the predicates' table   $p  the `pos` of the predicate's rows   $e  the end of its range
 *   $q  the `pos` to which a row moves */
#include "workloads/statements/sql.h"

#include <string.h>

enum { PREDICATE_WIDTH = 10, OUTSIDE = -1 };

#define INSERT_ITEM "INSERT INTO $t (id, sk, val) VALUES ($k, $k, '$v')"
#define SELECT_ITEM "SELECT val FROM $t WHERE id = $k"
#define KEEP_ITEM "UPDATE $t SET val = val WHERE id = $k"
#define IN_RANGE " WHERE pos BETWEEN $p AND $e"
#define SELECT_ROWS "SELECT id FROM $T" IN_RANGE
#define INSERT_ROW(pos) "INSERT INTO $T (id, pos, hits) VALUES ($v, " pos ", 0)"

/* `mysql` is NULL where the dialects agree. */
struct wording {
    const char *postgres, *mysql;
};

static const struct wording wordings[OP_KIND_COUNT][OP_FORM_COUNT] = {
    [OP_READ][FORM_PLAIN] = {SELECT_ITEM, NULL},
    [OP_READ][FORM_INDEX] = {"SELECT val FROM $t WHERE sk = $k", NULL},
    [OP_READ][FORM_FOR_UPDATE] = {SELECT_ITEM " FOR UPDATE", NULL},
    [OP_READ][FORM_FOR_SHARE] = {SELECT_ITEM " FOR SHARE", SELECT_ITEM " LOCK IN SHARE MODE"},
    [OP_READ][FORM_SAME_VALUE] = {KEEP_ITEM " RETURNING val", KEEP_ITEM},

    [OP_APPEND][FORM_PLAIN] = {INSERT_ITEM " ON CONFLICT (id) DO UPDATE SET val = $t.val || ' $v'",
                               INSERT_ITEM " ON DUPLICATE KEY UPDATE val = CONCAT(val, ' $v')"},
    [OP_APPEND][FORM_UPDATE] = {"UPDATE $t SET val = val || ' $v' WHERE id = $k",
                                "UPDATE $t SET val = CONCAT(val, ' $v') WHERE id = $k"},
    [OP_APPEND][FORM_INSERT] = {INSERT_ITEM, NULL},

    [OP_WRITE][FORM_PLAIN] = {INSERT_ITEM " ON CONFLICT (id) DO UPDATE SET val = '$v'",
                              INSERT_ITEM " ON DUPLICATE KEY UPDATE val = '$v'"},
    [OP_WRITE][FORM_UPDATE] = {"UPDATE $t SET val = '$v' WHERE id = $k", NULL},
    [OP_WRITE][FORM_INSERT] = {INSERT_ITEM, NULL},

    [OP_SCAN][FORM_PLAIN] = {SELECT_ROWS, NULL},
    [OP_SCAN][FORM_INDEX] = {"SELECT id FROM $T WHERE pos = $p", NULL},
    [OP_SCAN][FORM_FOR_UPDATE] = {SELECT_ROWS " FOR UPDATE", NULL},
    [OP_SCAN][FORM_FOR_SHARE] = {SELECT_ROWS " FOR SHARE", SELECT_ROWS " LOCK IN SHARE MODE"},
    [OP_SCAN][FORM_UPDATE] = {"UPDATE $T SET hits = hits + 1" IN_RANGE, NULL},
    [OP_SCAN][FORM_DELETE] = {"DELETE FROM $T" IN_RANGE, NULL},

    /* A crossing names where the row must be, so that a count of 1 proves that it crossed. */
    [OP_ENTER][FORM_PLAIN] = {INSERT_ROW("$p"), NULL},
    [OP_ENTER][FORM_UPDATE] = {"UPDATE $T SET pos = $p WHERE id = $v AND pos = -1", NULL},
    [OP_LEAVE][FORM_PLAIN] = {"DELETE FROM $T WHERE id = $v AND pos = $p", NULL},
    [OP_LEAVE][FORM_UPDATE] = {"UPDATE $T SET pos = $q WHERE id = $v AND pos = $p", NULL},
    [OP_SEED][FORM_PLAIN] = {INSERT_ROW("$p"), NULL},
};

struct blanks {
    atom key, value, destination;
};

static void add_blank(struct text *text, const struct schema *schema, char name,
                      const struct blanks *blanks)
{
    switch (name) {
    case 't':
        schema_add_table(text, schema, schema_table_of(schema, blanks->key));
        break;
    case 'T':
        schema_add_table(text, schema, schema->tables);
        break;
    case 'k':
        text_add_integer(text, blanks->key);
        break;
    case 'v':
        text_add_integer(text, blanks->value);
        break;
    case 'q':
        text_add_integer(text, blanks->destination);
        break;
    default:
        text_add_integer(text, (int64_t)((uint64_t)blanks->key * PREDICATE_WIDTH +
                                         (name == 'e' ? PREDICATE_WIDTH - 1 : 0)));
    }
}

static void fill(struct text *text, const struct schema *schema, const char *template,
                 struct blanks blanks)
{
    for (const char *mark; (mark = strchr(template, '$')); template = mark + 2) {
        text_add_bytes(text, template, (size_t)(mark - template));
        add_blank(text, schema, mark[1], &blanks);
    }
    text_add(text, template);
}

void sql_add_op(struct text *text, const struct schema *schema, const struct event_op *op,
                const struct event_op *joined)
{
    const enum op_form form = joined || op->form == FORM_UPDATE_INSERT ? FORM_UPDATE : op->form;
    const struct wording *wording = &wordings[op->kind][form];
    if (!wording->postgres)
        wording = &wordings[op->kind][FORM_PLAIN];
    const bool differs = schema->dialect == PROTOCOL_MYSQL && wording->mysql;
    const atom destination = joined ? (atom)((uint64_t)joined->key * PREDICATE_WIDTH) : OUTSIDE;
    fill(text, schema, differs ? wording->mysql : wording->postgres,
         (struct blanks){op->key, op->value, destination});
}

const struct event_op *sql_joined(const struct event *event, size_t index)
{
    const bool joined =
        index + 1 < event->ops.count && event->ops.items[index + 1].form == FORM_JOINED;
    return joined ? &event->ops.items[index + 1] : NULL;
}

void sql_add_empty_item(struct text *text, const struct schema *schema, atom key)
{
    fill(text, schema, "INSERT INTO $t (id, sk, val) VALUES ($k, $k, '')",
         (struct blanks){.key = key});
}

void sql_add_outside_row(struct text *text, const struct schema *schema, atom row)
{
    fill(text, schema, INSERT_ROW("-1"), (struct blanks){.value = row});
}

void sql_add_row_lookup(struct text *text, const struct schema *schema, atom row)
{
    fill(text, schema, "SELECT id FROM $T WHERE id = $v", (struct blanks){.value = row});
}
