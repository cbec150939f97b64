/* One client's log from Viper's benchmarks: a {"value": [...]} for each transaction that committed,
 * in JSON or in EDN. An operation is a list of the parts in SHAPES, or an object that names them.
 *
 * A delete writes a tombstone, which is a value like any other. A row that is missing reads as 0.
 * A transaction with "isInitial" only tells the state before the run. */
#include "history/parsing/edn.h"
#include "history/parsing/readers.h"

enum part { KIND, KEY, VALUE, SEEN, DEAD, DONE, BOUND, LIVE_ROWS, DEAD_ROWS, UNUSED };

static const char *const part_names[UNUSED] = {"optype", "key",  "value",   "readvalue", "isdead",
                                               "succ",   "key1", "livekvs", "deadkvs"};

enum { MOST_PARTS = 6 };

static const struct shape {
    const char *name;
    bool writes;
    enum part read; /* the part with the value that it read, or UNUSED */
    size_t count;
    enum part parts[MOST_PARTS];
} SHAPES[] = {
    {"r", false, VALUE, 4, {KIND, KEY, VALUE, DEAD}},
    {"w", true, UNUSED, 4, {KIND, KEY, VALUE, DONE}},
    {"i", true, SEEN, 6, {KIND, KEY, VALUE, SEEN, DEAD, DONE}},
    {"d", true, SEEN, 6, {KIND, KEY, VALUE, SEEN, DEAD, DONE}},
    {"range", false, UNUSED, 5, {KIND, BOUND, BOUND, LIVE_ROWS, DEAD_ROWS}},
};

struct reader {
    struct scanner *scanner;
    struct event event;
    uint32_t line; /* of the transaction, or 0 at the end */
    bool has_ops, initial, any_range;
    /* The operation that is being parsed: */
    const struct shape *shape;
    unsigned found; /* a bit for each part */
    atom atoms[SEEN + 1];
    bool done;
    atom row_key, row_value;
};

static void add_read(struct reader *reader, atom key, atom value)
{
    event_add_op(&reader->event, OP_READ, key, value)->result = RESULT_VALUE;
}

static bool parse_key(struct scanner *scanner, atom *key)
{
    return scanner_atom(scanner, key, "a number or a string as the key");
}

/* Viper's own tools spell nil as a string. */
static bool parse_value(struct scanner *scanner, atom *value)
{
    *value = ATOM_NIL;
    if (strncmp(scanner->at, "\"nil\"", strlen("\"nil\"")) == 0)
        return scanner_string(scanner);
    return edn_take_nil(scanner) || scanner_number(scanner, value, "a number as the value");
}

static bool parse_row_field(void *argument, struct word name)
{
    struct reader *reader = argument;
    return word_is(name, "id")    ? parse_key(reader->scanner, &reader->row_key)
           : word_is(name, "val") ? parse_value(reader->scanner, &reader->row_value)
                                  : edn_skip_form(reader->scanner);
}

static bool parse_row(void *argument, size_t place)
{
    struct reader *reader = argument;
    reader->row_key = reader->row_value = ATOM_NIL;
    if (!edn_map(reader->scanner, parse_row_field, reader, "a row such as {\"id\": 1, \"val\": 2}"))
        return false;
    add_read(reader, reader->row_key, reader->row_value);
    return (reader->row_key != ATOM_NIL && reader->row_value != ATOM_NIL) ||
           error_set(reader->scanner->error, ERROR_INPUT,
                     "row %zu of a range needs an id and a val", place + 1);
}

static bool parse_kind(struct reader *reader)
{
    const char *start = reader->scanner->at;
    struct word name;
    const bool named = edn_name(reader->scanner, &name);
    for (size_t i = 0; named && i < COUNT_OF(SHAPES); i++)
        if (word_is(name, SHAPES[i].name)) {
            reader->shape = &SHAPES[i];
            return true;
        }
    reader->scanner->at = start;
    return scanner_expected(reader->scanner, "r, w, i, d or range as the operation");
}

static bool parse_part(struct reader *reader, enum part part)
{
    reader->found |= 1U << part;
    switch (part) {
    case KIND:
        return parse_kind(reader);
    case KEY:
        return parse_key(reader->scanner, &reader->atoms[KEY]);
    case VALUE:
    case SEEN:
        return parse_value(reader->scanner, &reader->atoms[part]);
    case DONE:
        return edn_truth(reader->scanner, &reader->done);
    case LIVE_ROWS:
    case DEAD_ROWS:
        return edn_list(reader->scanner, parse_row, reader, "a list of rows");
    default:
        return edn_skip_form(reader->scanner);
    }
}

static bool parse_op_item(void *argument, size_t place)
{
    struct reader *reader = argument;
    return parse_part(reader, !reader->shape                 ? KIND
                              : place < reader->shape->count ? reader->shape->parts[place]
                                                             : UNUSED);
}

static bool parse_op_field(void *argument, struct word name)
{
    return parse_part(argument, (enum part)word_find(name, part_names, UNUSED));
}

static const char *find_missing(const struct reader *reader)
{
    const struct shape *shape = reader->shape;
    if (!shape)
        return part_names[KIND];
    for (size_t i = 0; i < shape->count; i++) {
        const enum part part = shape->parts[i];
        const bool needs_atom = part == KEY || (part == VALUE && shape->writes);
        if (!(reader->found & 1U << part) || (needs_atom && reader->atoms[part] == ATOM_NIL))
            return part_names[part];
    }
    return NULL;
}

static bool parse_op(void *argument, size_t place)
{
    static const char what[] = "an operation such as [\"r\", 1, 2, false]";
    struct reader *reader = argument;
    struct scanner *scanner = reader->scanner;
    reader->shape = NULL;
    reader->found = 0;
    if (!(*scanner->at == '{' ? edn_map(scanner, parse_op_field, reader, what)
                              : edn_list(scanner, parse_op_item, reader, what)))
        return false;
    const char *missing = find_missing(reader);
    if (missing)
        return error_set(scanner->error, ERROR_INPUT, "operation %zu lacks its part \"%s\"",
                         place + 1, missing);
    if (reader->shape->read != UNUSED)
        add_read(reader, reader->atoms[KEY], reader->atoms[reader->shape->read]);
    if (reader->shape->writes && reader->done)
        event_add_op(&reader->event, OP_WRITE, reader->atoms[KEY], reader->atoms[VALUE]);
    reader->any_range |= (reader->found & 1U << LIVE_ROWS) != 0;
    return true;
}

static bool parse_txn_field(void *argument, struct word name)
{
    struct reader *reader = argument;
    struct scanner *scanner = reader->scanner;
    if (word_is(name, "isinitial"))
        return edn_truth(scanner, &reader->initial);
    if (word_is(name, "type"))
        return (edn_name(scanner, &name) && word_is(name, "ok")) ||
               error_set(scanner->error, ERROR_INPUT, "Viper's logs hold only the type ok");
    if (!word_is(name, "value") && !word_is(name, "value:"))
        return edn_skip_form(scanner);
    reader->has_ops = true;
    return edn_list(scanner, parse_op, reader, "a list of operations as the value");
}

static bool parse_record(void *argument)
{
    struct reader *reader = argument;
    struct scanner *scanner = reader->scanner;
    event_reset(&reader->event);
    reader->has_ops = reader->initial = reader->any_range = false;
    if (!edn_skip_space(scanner))
        return false;
    reader->line = scanner->at == scanner->end && scanner->ended ? 0 : scanner->line;
    return !reader->line ||
           (edn_map(scanner, parse_txn_field, reader, "a transaction such as {\"value\": [...]}") &&
            (reader->has_ops ||
             error_set(scanner->error, ERROR_INPUT, "this transaction has no \"value\"")));
}

static bool add_txn(struct reader *reader, struct reading *reading)
{
    struct event *event = &reader->event;
    if (reader->initial) {
        reading->unwritten->state_is_given = true;
        for (size_t i = 0; i < event->ops.count; i++)
            unwritten_state_initial(reading->unwritten, event->ops.items[i].key,
                                    event->ops.items[i].value);
        return true;
    }
    if (reader->any_range)
        header_warn(&reading->history->header,
                    "Of a range query, only the rows that it returned are checked, so a row that "
                    "it missed is not found.");
    event->type = EVENT_OK;
    event->txn = ++reading->txn_count;
    event->client = reading->client;
    return feed_event(reading->feed, event, reader->line);
}

bool viper_read(struct reading *reading)
{
    struct reader reader = {.scanner = reading->scanner};
    reading->unwritten->zero_is_initial = reading->unwritten->first_is_initial = true;
    bool good = true;
    while (good && (good = scanner_record(reader.scanner, parse_record, &reader)) && reader.line)
        good = add_txn(&reader, reading);
    event_free(&reader.event);
    return good;
}
