#include "history/formats/jepsen_txn.h"

#include "history/parsing/edn.h"

static bool parse_kind(struct scanner *scanner, enum op_kind *kind)
{
    const char *start = scanner->at;
    struct word name;
    if (edn_name(scanner, &name)) {
        const size_t index = word_is(name, "write") ? OP_WRITE
                             : word_is(name, "read")
                                 ? OP_READ
                                 : word_find(name, op_kind_names, OP_KIND_COUNT);
        *kind = (enum op_kind)index;
        if (index < OP_KIND_COUNT)
            return true;
    }
    scanner->at = start;
    return scanner_expected(scanner, ":append, :r or :w (list-append and rw-register are the "
                                     "supported workloads)");
}

static bool parse_result(struct scanner *scanner, struct event *event, struct event_op *op)
{
    if (*scanner->at == '[' || *scanner->at == '(')
        return scanner_list(scanner, event, op, edn_skip_all_space);
    if (scanner->at[0] == '#' && scanner->at[1] == '{')
        return error_set(scanner->error, ERROR_INPUT,
                         "a read returns a set, and Jepsen's set workload is not supported; "
                         "popcheck checks list-append and rw-register histories");
    if (!scanner_atom(scanner, &op->value, "a list, a value or nil as the read's result"))
        return false;
    if (op->kind == OP_SCAN && atom_is_integer(op->value))
        op->result = RESULT_COUNT;
    return true;
}

/* Nearly every operation is `[:append 1 2]`, `[:w 1 2]` or `[:r 1 ...]` with plain numbers and
 * single blanks, or that in JSON. This takes such a one and returns its end; else it returns NULL,
 * and the general way starts again. */
static const char *take_common_op(struct scanner *scanner, const char *at, struct event *event,
                                  struct event_op *op)
{
    const size_t quotes = at[1] == '"';
    if (at[0] != '[' || (at[1] != ':' && !quotes))
        return NULL;
    const bool appends = memcmp(at + 2, "append", 6) == 0, reads = at[2] == 'r';
    const size_t length = appends ? 8 : 3;
    if (!(appends | reads | (at[2] == 'w')) || (quotes && at[length] != '"') ||
        !scanner_is(at[length + quotes], CHAR_BLANK))
        return NULL;
    op->kind = appends ? OP_APPEND : reads ? OP_READ : OP_WRITE;
    op->result = reads ? RESULT_VALUE : RESULT_NONE;
    at = scan_few_digits(at + length + quotes + 1, &op->key);
    if (!at || !scanner_is(*at++, CHAR_BLANK))
        return NULL;
    if (reads && *at == '[') {
        scanner->at = at;
        at = scanner_list(scanner, event, op, edn_skip_all_space) ? scanner->at : NULL;
    } else if (reads && *at == 'n') {
        at = memcmp(at, quotes ? "null" : "nil]", 4) == 0 ? at + 3 + quotes : NULL;
    } else {
        at = scan_few_digits(at, &op->value);
    }
    return at && *at == ']' ? at + 1 : NULL;
}

/* [:append k v], [:r k [v ...]], [:r k v], [:r k] */
static bool parse_op(struct scanner *scanner, struct event *event, struct event_op *op)
{
    char close;
    if (!edn_open(scanner, &close, "an operation such as [:append 1 2]") ||
        !parse_kind(scanner, &op->kind) || !edn_skip_space(scanner) ||
        !scanner_atom(scanner, &op->key, "an integer, string or keyword as the key") ||
        !edn_skip_space(scanner))
        return false;
    if (op_kind_reads(op->kind)) {
        op->result = RESULT_VALUE;
        if (*scanner->at != close && !parse_result(scanner, event, op))
            return false;
    } else if (!scanner_atom(scanner, &op->value, "an integer, string or keyword to write")) {
        return false;
    } else if (op->value == ATOM_NIL) {
        return error_set(scanner->error, ERROR_INPUT,
                         "nil is written; every write to a key needs a value of its own");
    }
    return edn_skip_space(scanner) &&
           (edn_take(scanner, close) ||
            scanner_expected(scanner, "the operation's closing bracket"));
}

bool jepsen_txn_parse(struct scanner *scanner, struct event *event)
{
    char close;
    event->ops.count = event->values.count = 0;
    if (!edn_open(scanner, &close, "a list of operations as :value"))
        return false;
    const char *at = scanner->at;
    while (*at != close) {
        const uint32_t line = scanner->line;
        vector_push(&event->ops, (struct event_op){.value = ATOM_NIL});
        const char *end = take_common_op(scanner, at, event, &vector_last(&event->ops));
        if (end && (*end == close || (scanner_is(*end, CHAR_BLANK) && end[1] == '['))) {
            at = end + (*end != close);
            continue;
        }
        scanner->at = end ? end : at;
        if (!end) {
            scanner->line = line;
            vector_last(&event->ops) = (struct event_op){.value = ATOM_NIL};
        }
        if ((!end && !parse_op(scanner, event, &vector_last(&event->ops))) ||
            !edn_skip_space(scanner))
            return false;
        at = scanner->at;
    }
    scanner->at = at + 1;
    return true;
}
