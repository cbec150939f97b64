/* Method: a run lasts from its first write to the last read of its last value. Each key's runs are
 * sorted by where they start, and two that overlap give a choice of their order. A read with
 * several possible writers that follows a write of another value gives a choice too: it comes
 * before that write, or one of its writers comes between the two.
 *
 * Invariant: a key that is not queued has no flaw, but for those whose choices are stuck. */
#include "checker/registers/overlaps.h"

#define OPEN_READ_NAME (UINT32_C(1) << 31) /* above any version */

static uint32_t writer_of(const struct overlaps *overlaps, uint32_t version)
{
    return overlaps->evidence->txn_of[overlaps->order->writer[version]];
}

static uint32_t begin_of(const struct overlaps *overlaps, uint32_t op)
{
    return graph_begin(overlaps->graph, overlaps->evidence->txn_of[op]);
}

static uint32_t commit_of(const struct overlaps *overlaps, uint32_t op)
{
    return graph_commit(overlaps->graph, overlaps->evidence->txn_of[op]);
}

static uint32_t overwrite_at(const struct overlaps *overlaps, uint32_t op)
{
    return graph_overwrite(overlaps->graph, overlaps->evidence->txn_of[op]);
}

/* Prefix allows lost updates, so there a run is only the writes of one transaction. */
static void list_runs(struct overlaps *overlaps, uint32_t key)
{
    const struct version_order *order = overlaps->order;
    const uint32_t initial = order->initial[key];
    for (uint32_t version = initial + 1, first = NONE; version < order->initial[key + 1];
         version++) {
        if (order->parent[version] == initial ||
            (overlaps->graph->rules.sight == SIGHT_PREFIX &&
             writer_of(overlaps, version) != writer_of(overlaps, version - 1)))
            overlaps->runs[initial + overlaps->run_count[key]++].id = first = version;
        overlaps->last[first] = version;
    }
}

static void enqueue(struct overlaps *overlaps, uint32_t key)
{
    if (!overlaps->queued[key] && overlaps->run_count[key])
        vector_push(&overlaps->queue, key);
    overlaps->queued[key] = true;
}

void overlaps_create(struct overlaps *overlaps, const struct evidence *evidence,
                     const struct version_order *order, const struct graph *graph,
                     const struct repeats *repeats)
{
    const uint32_t keys = evidence->key_count;
    *overlaps = (struct overlaps){.evidence = evidence,
                                  .order = order,
                                  .graph = graph,
                                  .repeats = repeats,
                                  .last = memory_ids(order->count),
                                  .runs = memory_zeroed(order->count, sizeof(struct ranked)),
                                  .run_count = memory_zeroed(keys, sizeof(uint32_t)),
                                  .first_open = memory_zeroed(keys + 1, sizeof(uint32_t)),
                                  .queued = memory_zeroed(keys, sizeof(bool))};
    for (size_t i = 0; i < repeats->reads.count; i++)
        overlaps->first_open[evidence->ops[repeats->reads.items[i].op].key + 1]++;
    for (uint32_t key = 0; key < keys; key++) {
        overlaps->first_open[key + 1] += overlaps->first_open[key];
        if (evidence->history->keys.items[key].type == KEY_REGISTER)
            list_runs(overlaps, key);
        enqueue(overlaps, key);
    }
}

void overlaps_forbid_dirty_writes(struct overlaps *overlaps)
{
    overlaps->clean = true;
    for (uint32_t key = 0; key < overlaps->evidence->key_count; key++)
        enqueue(overlaps, key);
}

void overlaps_free(struct overlaps *overlaps)
{
    free(overlaps->last);
    free(overlaps->runs);
    free(overlaps->run_count);
    free(overlaps->first_open);
    free(overlaps->queued);
    vector_free(&overlaps->queue);
    vector_free(&overlaps->writes);
    vector_free(&overlaps->nearest);
}

static uint64_t excess(const struct solver *solver, uint32_t from, uint32_t to)
{
    const uint64_t *labels = solver->dag.labels;
    return labels[from] > labels[to] ? labels[from] - labels[to] : 0;
}

/* The end of the version's readers, which count only where reads see snapshots. */
static uint32_t readers_end(const struct overlaps *overlaps, uint32_t version)
{
    return overlaps->order->first_reader[version + (overlaps->graph->rules.last_type == EDGE_RW)];
}

/* How far the order is from having the one run before the other: 0 if it has. */
static uint64_t distance(const struct overlaps *overlaps, struct solver *solver, uint32_t earlier,
                         uint32_t later)
{
    const struct version_order *order = overlaps->order;
    const uint32_t last = overlaps->last[earlier], write = order->writer[later];
    const uint32_t commit = commit_of(overlaps, write);
    uint64_t most =
        excess(solver, commit_of(overlaps, order->writer[last]), overwrite_at(overlaps, write));
    for (uint32_t i = order->first_reader[last]; i < readers_end(overlaps, last); i++) {
        const uint64_t far = excess(solver, begin_of(overlaps, order->readers[i]), commit);
        most = far > most ? far : most;
    }
    solver->dag.work += 4 + readers_end(overlaps, last) - order->first_reader[last];
    return most;
}

static void offer_order(const struct overlaps *overlaps, struct solver *solver, uint32_t earlier,
                        uint32_t later)
{
    const struct version_order *order = overlaps->order;
    const uint32_t last = overlaps->last[earlier], from = order->writer[last];
    const uint32_t to = order->writer[later];
    solver_add_option(solver, (struct claim){CLAIM_ORDER, from, to, NONE});
    solver_add_arc(solver, commit_of(overlaps, from), overwrite_at(overlaps, to), from, to);
    for (uint32_t i = order->first_reader[last]; i < readers_end(overlaps, last); i++) {
        const uint32_t read = order->readers[i], reader = overlaps->evidence->txn_of[read];
        if (reader != writer_of(overlaps, last) && reader != writer_of(overlaps, later))
            solver_add_arc(solver, begin_of(overlaps, read), commit_of(overlaps, to), read, to);
    }
}

/* Returns the choice between the two orders. If it is new, the given one is tried first. */
static uint32_t choose(const struct overlaps *overlaps, struct solver *solver, uint32_t earlier,
                       uint32_t later)
{
    const uint32_t old = solver_begin_choice(solver, earlier < later ? map_pair(earlier, later)
                                                                     : map_pair(later, earlier));
    if (old != NONE)
        return old;
    offer_order(overlaps, solver, earlier, later);
    offer_order(overlaps, solver, later, earlier);
    solver_end_choice(solver);
    return (uint32_t)solver->choices.count - 1;
}

/* The runs are in this order. */
static bool judge_overwrite(const struct overlaps *overlaps, struct solver *solver,
                            uint32_t earlier, uint32_t later)
{
    if (evidence_answered(overlaps->evidence, overlaps->order->writer[later]) >=
        evidence_end_sent(overlaps->evidence, writer_of(overlaps, overlaps->last[earlier])))
        return false;
    const uint32_t choice = choose(overlaps, solver, earlier, later);
    const uint32_t taken = solver->choices.items[choice].taken;
    if (taken != NONE) {
        struct hop hop = solver->arc_hops.items[solver->options.items[taken].first_arc];
        solver_forbid(solver, &(hop_vector){&hop, 1, 0}, choice);
    }
    return true;
}

/* The order that is nearer to the present one is tried first. */
static void choose_order(const struct overlaps *overlaps, struct solver *solver, uint32_t one,
                         uint32_t other)
{
    const uint64_t kept = distance(overlaps, solver, one, other);
    const uint64_t turned = distance(overlaps, solver, other, one);
    if (kept && turned)
        choose(overlaps, solver, kept <= turned ? one : other, kept <= turned ? other : one);
}

/* A run that overlaps many is set against the middle one, so that it finds its place by halving. */
static bool judge_runs(const struct overlaps *overlaps, struct solver *solver, uint32_t key)
{
    struct ranked *runs = overlaps->runs + overlaps->order->initial[key];
    const uint32_t count = overlaps->run_count[key];
    bool flawed = false;
    for (uint32_t i = 0; i < count; i++)
        runs[i].key = solver->dag.labels[commit_of(overlaps, overlaps->order->writer[runs[i].id])];
    ranked_sort(runs, count);
    for (uint32_t i = 0; i + 1 < count && !solver_is_spent(solver); i++) {
        const uint64_t far = distance(overlaps, solver, runs[i].id, runs[i + 1].id);
        if (!far) {
            flawed |=
                overlaps->clean && judge_overwrite(overlaps, solver, runs[i].id, runs[i + 1].id);
            continue;
        }
        flawed = true;
        const size_t covered = ranked_below(runs + i + 1, count - i - 1, runs[i + 1].key + far);
        if (covered > 2)
            choose_order(overlaps, solver, runs[i].id, runs[i + 1 + covered / 2].id);
        choose_order(overlaps, solver, runs[i].id, runs[i + 1].id);
    }
    return flawed;
}

/* The options in `nearest` are writes, or `hiding` itself for the read's coming before that. */
static void choose_source(struct overlaps *overlaps, struct solver *solver, uint32_t read,
                          uint32_t hiding)
{
    if (solver_begin_choice(solver, map_pair(OPEN_READ_NAME | read, hiding)) != NONE)
        return;
    ranked_sort(overlaps->nearest.items, overlaps->nearest.count);
    for (size_t i = 0; i < overlaps->nearest.count; i++) {
        const uint32_t write = overlaps->nearest.items[i].id;
        if (write == hiding) {
            solver_add_option(solver, (struct claim){CLAIM_MISSED, NONE, write, read});
            solver_add_arc(solver, begin_of(overlaps, read), commit_of(overlaps, write), read,
                           write);
            continue;
        }
        solver_add_option(solver, (struct claim){CLAIM_SOURCE, hiding, write, read});
        solver_add_arc(solver, commit_of(overlaps, write), begin_of(overlaps, read), write, read);
        if (hiding != NONE)
            solver_add_arc(solver, commit_of(overlaps, hiding), overwrite_at(overlaps, write),
                           hiding, write);
    }
    solver_end_choice(solver);
}

/* `hiding` is the latest write before the read, or NONE if there is none or it does not matter. */
static bool judge_open_read(struct overlaps *overlaps, struct solver *solver, struct open_read read,
                            uint32_t hiding)
{
    const struct evidence *evidence = overlaps->evidence;
    const uint32_t begin = begin_of(overlaps, read.op);
    if (hiding != NONE && evidence->ops[hiding].value == evidence->ops[read.op].value)
        return false;
    overlaps->nearest.count = 0;
    if (hiding != NONE)
        vector_push(&overlaps->nearest,
                    (struct ranked){excess(solver, begin, commit_of(overlaps, hiding)), hiding});
    for (uint32_t i = read.first; i < read.first + read.count; i++, solver->dag.work++) {
        const uint32_t write = overlaps->repeats->writers.items[i];
        if (evidence->txn_of[write] == evidence->txn_of[read.op])
            continue;
        uint64_t far = excess(solver, commit_of(overlaps, write), begin);
        if (hiding != NONE)
            far += excess(solver, commit_of(overlaps, hiding), overwrite_at(overlaps, write));
        else if (!far)
            return false;
        vector_push(&overlaps->nearest, (struct ranked){far, write});
    }
    choose_source(overlaps, solver, read.op, hiding);
    return true;
}

static bool judge_open_reads(struct overlaps *overlaps, struct solver *solver, uint32_t key)
{
    const struct version_order *order = overlaps->order;
    const uint64_t *labels = solver->dag.labels;
    ranked_vector *writes = &overlaps->writes;
    writes->count = 0;
    for (uint32_t version = order->initial[key] + 1;
         overlaps->graph->rules.last_type == EDGE_RW && version < order->initial[key + 1];
         version++)
        vector_push(writes, (struct ranked){labels[commit_of(overlaps, order->writer[version])],
                                            order->writer[version]});
    ranked_sort(writes->items, writes->count);
    solver->dag.work += 4 * writes->count;
    bool flawed = false;
    for (uint32_t i = overlaps->first_open[key];
         i < overlaps->first_open[key + 1] && !solver_is_spent(solver); i++) {
        const struct open_read read = overlaps->repeats->reads.items[i];
        const uint32_t begin = begin_of(overlaps, read.op);
        const size_t before = ranked_below(writes->items, writes->count, labels[begin]);
        const uint32_t hiding = before ? writes->items[before - 1].id : NONE;
        solver->dag.work += 4;
        /* Once a choice has moved something, the sorted labels are only a guide. */
        if (hiding == NONE || (excess(solver, begin, commit_of(overlaps, hiding)) &&
                               begin != begin_of(overlaps, hiding)))
            flawed |= judge_open_read(overlaps, solver, read, hiding);
    }
    return flawed;
}

bool overlaps_find(void *context, struct solver *solver)
{
    struct overlaps *overlaps = context;
    id_vector *moved = &solver->dag.moved;
    for (; moved->count; moved->count--) {
        const uint32_t id = graph_txn(overlaps->graph, vector_last(moved));
        for (uint32_t i = 0; id != NONE && i < overlaps->graph->txns[id].op_count; i++)
            enqueue(overlaps, overlaps->evidence->ops[overlaps->graph->txns[id].first_op + i].key);
    }
    bool flawed = false;
    for (size_t i = 0; i < overlaps->queue.count; i++) {
        const uint32_t key = overlaps->queue.items[i];
        overlaps->queued[key] = false;
        if (overlaps_apply(overlaps->graph->rules))
            flawed |= judge_runs(overlaps, solver, key);
        if (overlaps->first_open[key] < overlaps->first_open[key + 1])
            flawed |= judge_open_reads(overlaps, solver, key);
    }
    overlaps->queue.count = 0;
    return flawed;
}
