#include "workloads/plan/extras.h"

bool extras_include(const struct schema *schema, const struct statement_kind *kind)
{
    return kind->share > 0 && kind->sql &&
           !statement_records(kind, schema->registers ? OP_APPEND : OP_WRITE) &&
           (schema->predicates || kind->records[0] < OP_SCAN);
}

/* Any statement can read or write an item. The form of a scan or a crossing says where rows are, so
 * that must stay. A statement that writes an item and reads it has one key; any other, no key
 * twice. */
static bool can_carry(const struct schema *schema, const struct statement_kind *kind,
                      const struct event_op *ops, size_t count)
{
    const size_t taken = kind->op_count;
    bool fits = taken <= count && (taken == count || ops[taken].form != FORM_JOINED);
    for (size_t i = 0; fits && i < taken; i++) {
        fits =
            ops[i].kind == kind->records[i] &&
            (ops[i].kind < OP_SCAN ? kind->names_table[i] || schema_table_of(schema, ops[i].key) ==
                                                                 schema_table_of(schema, ops->key)
                                   : ops[i].form == (i ? FORM_JOINED : kind->form));
        for (size_t j = 0; j < i; j++)
            fits = fits && (ops[i].key == ops[j].key) == (kind->reading == READING_VALUE);
    }
    return fits && (taken || ops->kind < OP_SCAN);
}

static bool only_reads(const struct statement_kind *kind)
{
    return kind->op_count && op_kind_reads(kind->records[0]) && kind->form <= FORM_INDEX;
}

void extras_assign(const struct statement_kind *kind, struct event_op *ops)
{
    for (size_t i = 0; i < kind->op_count; i++) {
        ops[i].form = i ? FORM_JOINED : kind->form;
        ops[i].statement = i ? 0 : kind->number;
    }
}

void extras_deal(const struct schema *schema, struct random *random, bool read_only,
                 struct event *event, aside_vector *asides)
{
    const struct statement_kind *kinds = schema->statements->kinds;
    for (size_t at = 0; at < event->ops.count; at++) {
        struct event_op *ops = &event->ops.items[at];
        for (size_t i = 0; ops->form != FORM_JOINED && i < schema->statements->count; i++) {
            const struct statement_kind *kind = &kinds[i];
            if (!extras_include(schema, kind) || (read_only && !only_reads(kind)) ||
                (ops->statement && kind->op_count) ||
                !can_carry(schema, kind, ops, event->ops.count - at) ||
                !random_chance(random, kind->share))
                continue;
            if (!kind->op_count)
                vector_push(asides, (struct aside){kind, at, *ops});
            extras_assign(kind, ops);
        }
    }
}
