#include "workloads/plan/predicates.h"

#include "workloads/plan/items.h"

enum {
    ROWS_PER_KEY = 10,
    SEEDED_ROWS = 6,
    SPARE_ROWS = 2,
    INSERTED_ROWS = 5,
    ANCHOR_ROW = 99,
    MOST_GUESTS = 3, /* rows that move in from other predicates */
    SPARE_STOCK = 8, /* seeded ahead, beyond one for each client */
};
#define SCAN_BY_UPDATE 0.1
#define RETIRE_BY_DELETE 0.25

struct predicate {
    atom key; /* 0 in a slot that was never filled */
    uint32_t spares_used, inserts_used, guests;
    uint32_t staying_count;
    atom staying[SEEDED_ROWS]; /* the seeded rows that have not been planned to leave */
};

struct predicates {
    const struct settings *settings;
    struct predicate *slots;
    uint64_t planned; /* seedings */
    uint64_t in_flight;
    VECTOR(atom) stock; /* seeded, and not yet used */
    struct map failed;  /* keys whose seeding did not surely commit */
};

static atom own_row(atom predicate, uint32_t index)
{
    return predicate * ROWS_PER_KEY + index;
}

static void add_aside(const struct schema *schema, const char *name, size_t before, atom row,
                      aside_vector *asides)
{
    vector_push(asides, (struct aside){statement_named(schema->statements, name),
                                       before,
                                       {.kind = OP_ENTER, .value = row}});
}

/* A final scan needs no anchor: the cluster has settled, so a seeding that it misses was lost. */
void predicates_add_asides(const struct schema *schema, const struct event *event,
                           aside_vector *asides)
{
    const struct event_op *ops = event->ops.items;
    for (uint32_t i = 0; ops->kind == OP_SEED && i <= SPARE_ROWS; i++)
        add_aside(schema, "insert-outside-row", event->ops.count,
                  own_row(ops->key, i < SPARE_ROWS ? SEEDED_ROWS + i : ANCHOR_ROW), asides);
    for (size_t at = 0; !event->final && at < event->ops.count; at++) {
        bool first = ops[at].kind == OP_SCAN;
        for (size_t i = 0; first && i < at; i++)
            first = ops[i].kind != OP_SCAN || ops[i].key != ops[at].key;
        if (first)
            add_aside(schema, "find-anchor", at, own_row(ops[at].key, ANCHOR_ROW), asides);
    }
}

struct predicates *predicates_create(const struct settings *settings)
{
    struct predicates *predicates = memory_zeroed(1, sizeof *predicates);
    predicates->settings = settings;
    predicates->slots = memory_zeroed(settings->predicates, sizeof *predicates->slots);
    return predicates;
}

void predicates_free(struct predicates *predicates)
{
    free(predicates->slots);
    vector_free(&predicates->stock);
    map_free(&predicates->failed);
    free(predicates);
}

uint64_t predicates_count(const struct predicates *predicates)
{
    return predicates->planned;
}

atom predicates_key(const struct predicates *predicates, uint64_t index)
{
    const uint64_t key = (index + 1) * PREDICATE_KEY_STEP;
    return map_get(&predicates->failed, key) == NONE ? (atom)key : 0;
}

bool predicates_add_seeding(struct predicates *predicates, struct event *event)
{
    if (predicates->in_flight + predicates->stock.count >=
        predicates->settings->clients + SPARE_STOCK)
        return false;
    predicates->in_flight++;
    const atom key = predicates_key(predicates, predicates->planned++);
    for (uint32_t i = 0; i < SEEDED_ROWS; i++)
        event_add_op(event, OP_SEED, key, own_row(key, i));
    return true;
}

void predicates_seeded(struct predicates *predicates, const struct event *event)
{
    const atom key = event->ops.items[0].key;
    predicates->in_flight--;
    if (event->type == EVENT_OK)
        vector_push(&predicates->stock, key);
    else
        map_add(&predicates->failed, (uint64_t)key, 0);
}

/* Takes the lowest key, so that the plan does not depend on which seeding was answered first. */
static void refill(struct predicates *predicates, struct predicate *slot)
{
    atom *lowest = predicates->stock.items;
    for (size_t i = 1; i < predicates->stock.count; i++)
        if (predicates->stock.items[i] < *lowest)
            lowest = &predicates->stock.items[i];
    *slot = (struct predicate){.key = *lowest, .staying_count = SEEDED_ROWS};
    *lowest = predicates->stock.items[--predicates->stock.count];
    for (uint32_t i = 0; i < SEEDED_ROWS; i++)
        slot->staying[i] = own_row(slot->key, i);
}

static struct predicate *choose_slot(const struct predicates *predicates, struct random *random)
{
    return &predicates->slots[random_below(random, (uint32_t)predicates->settings->predicates)];
}

bool predicates_add_scan(const struct predicates *predicates, struct random *random, bool may_lock,
                         struct event *event)
{
    const struct predicate *slot = choose_slot(predicates, random);
    if (!slot->key)
        return false;
    event_add_op(event, OP_SCAN, slot->key, ATOM_NIL)->form =
        may_lock && random_chance(random, SCAN_BY_UPDATE)
            ? FORM_UPDATE
            : items_read_form(predicates->settings, random, may_lock);
    return true;
}

static void add_entry(const struct predicate *slot, atom row, enum op_form form,
                      struct event *event)
{
    event_add_op(event, OP_ENTER, slot->key, row)->form = form;
}

/* Only seeded rows leave: for any other it would be the second crossing. */
static void add_exit(struct predicates *predicates, struct predicate *slot, struct random *random,
                     struct event *event)
{
    enum { BY_DELETE, BY_UPDATE, BY_MOVE, WAYS };
    atom *chosen = &slot->staying[random_below(random, slot->staying_count)];
    const atom row = *chosen;
    *chosen = slot->staying[--slot->staying_count];
    const uint32_t way = random_below(random, WAYS);
    event_add_op(event, OP_LEAVE, slot->key, row)->form =
        way == BY_DELETE ? FORM_PLAIN : FORM_UPDATE;
    struct predicate *host = choose_slot(predicates, random);
    if (way == BY_MOVE && host != slot && host->key && host->guests < MOST_GUESTS) {
        host->guests++;
        add_entry(host, row, FORM_JOINED, event);
    }
}

static uint32_t crossings_left(const struct predicate *slot)
{
    if (!slot->key)
        return 0;
    return SPARE_ROWS - slot->spares_used + INSERTED_ROWS - slot->inserts_used +
           slot->staying_count;
}

static void add_crossing(struct predicates *predicates, struct predicate *slot,
                         struct random *random, struct event *event)
{
    const uint32_t spares = SPARE_ROWS - slot->spares_used;
    const uint32_t inserts = INSERTED_ROWS - slot->inserts_used;
    const uint32_t point = random_below(random, crossings_left(slot));
    if (point < spares)
        add_entry(slot, own_row(slot->key, SEEDED_ROWS + slot->spares_used++), FORM_UPDATE, event);
    else if (point < spares + inserts)
        add_entry(slot, own_row(slot->key, SEEDED_ROWS + SPARE_ROWS + slot->inserts_used++),
                  FORM_PLAIN, event);
    else
        add_exit(predicates, slot, random, event);
}

bool predicates_add_write(struct predicates *predicates, struct random *random, struct event *event)
{
    struct predicate *slot = choose_slot(predicates, random);
    if (!crossings_left(slot)) {
        if (!predicates->stock.count)
            return false;
        const atom retired = slot->key;
        refill(predicates, slot);
        /* After a DELETE a missed row proves nothing, so it comes only as the last word. */
        if (retired && random_chance(random, RETIRE_BY_DELETE)) {
            event_add_op(event, OP_SCAN, retired, ATOM_NIL)->form = FORM_DELETE;
            return true;
        }
    }
    add_crossing(predicates, slot, random, event);
    return true;
}
