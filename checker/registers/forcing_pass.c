/* Method: the pass fills one row of the window for each position. At an operation that ends a
 * run or reads its end, it forces before that run each earlier run of the key that reaches it.
 *
 * Invariant: a set bit is a real path, though a clear one proves nothing. A run is passed over
 * only if it reaches one that was taken, whose own turn then orders it. */
#include "checker/registers/forcing_pass.h"

#include "checker/registers/window.h"

struct pass {
    struct pass_part *part;
    const struct pass_plan *plan;
    const struct forcing *forcing;
    struct window window;
    uint64_t *covered; /* what reaches the runs that one comparison has taken */
    uint32_t *begun;   /* for each key: how many of its runs the pass has come to */
};

/* An operation that ends a run, or reads its end, and the runs that it is compared with. */
struct comparison {
    uint32_t op, run;
    bool writes;
    const struct run *oldest, *next;
    uint32_t taken; /* a transaction whose predecessors are left to its own turn, or NONE */
    uint32_t earlier_writes;
};

static void add_edge(struct pass *pass, uint32_t from, uint32_t to, struct reason reason)
{
    const uint32_t *positions = pass->forcing->positions;
    if (!window_reaches(&pass->window, positions[from], positions[to]))
        vector_push(&pass->part->edges, (struct forced_edge){from, to, reason});
}

static void force(struct pass *pass, const struct run *earlier, const struct comparison *comparison)
{
    const struct version_order *order = pass->forcing->order;
    const struct graph *graph = &pass->forcing->graph;
    const uint32_t *txn_of = pass->forcing->evidence->txn_of;
    const struct reason reason = {earlier->first, comparison->run, comparison->op};
    const uint32_t last = earlier->first + earlier->length - 1;
    const uint32_t writer = txn_of[order->writer[last]], to = txn_of[order->writer[reason.later]];
    if (writer != to)
        add_edge(pass, graph_commit(graph, writer), graph_begin(graph, to), reason);
    for (uint32_t i = order->first_reader[last]; i < order->first_reader[last + 1]; i++) {
        const uint32_t reader = txn_of[order->readers[i]];
        if (reader != to && reader != writer)
            add_edge(pass, graph_begin(graph, reader), graph_commit(graph, to), reason);
    }
}

/* Takes the runs within the window, latest first. One that reaches a run already taken is left to
 * that run's own turn. Most are, so this loop has one branch, and that is seldom taken. */
static void compare_near_runs(struct pass *pass, struct comparison *comparison)
{
    const uint32_t now = pass->window.now, words = pass->window.words;
    const uint32_t first_word = now / 64 - (words - 1);
    const uint64_t *row = window_row(&pass->window, now), *covered = pass->covered;
    const struct run *at = comparison->next;
    uint32_t earlier_writes = 0;
    for (; at > comparison->oldest && at[-1].begin / 64 - first_word < words; at--) {
        const struct run *run = at - 1;
        const uint32_t position = comparison->writes  ? run->begin
                                  : run->commit < now ? run->commit
                                                      : now;
        const uint64_t reached =
            (row[position / 64 - first_word] >> position % 64) & (run->first != comparison->run);
        earlier_writes += run->length * (uint32_t)reached;
        if (!(reached & ~(covered[run->begin / 64 - first_word] >> run->begin % 64)))
            continue;
        force(pass, run, comparison);
        comparison->taken = comparison->taken == NONE ? run->txn : comparison->taken;
        window_absorb(&pass->window, pass->covered, run->commit);
    }
    comparison->next = at;
    comparison->earlier_writes = earlier_writes;
}

/* The transactions before this one precede `txn` in real time, if they committed. */
static uint32_t real_time_bound(const struct graph *graph, uint32_t txn)
{
    return graph->rules.order == ORDER_REALTIME && txn != NONE ? graph->txns[txn].after : 0;
}

/* Beyond the window only client order and real time tell. What precedes a run already taken is left
 * to that run's own turn, and in real time that is soon all the rest. */
static void compare_far_runs(struct pass *pass, struct comparison *comparison)
{
    const struct graph *graph = &pass->forcing->graph;
    const uint32_t txn = pass->forcing->evidence->txn_of[comparison->op];
    uint32_t covered = real_time_bound(graph, comparison->taken);
    for (const struct run *at = comparison->next; at > comparison->oldest; at--) {
        const struct run *run = at - 1;
        if (run->latest_commit < covered) {
            comparison->earlier_writes += run->committed_writes;
            return;
        }
        if (run->first == comparison->run || graph_orders(graph, run->txn, txn) == ORDER_NONE)
            continue;
        comparison->earlier_writes += run->length;
        if (run->txn < covered || (comparison->taken != NONE &&
                                   graph_orders(graph, run->txn, comparison->taken) != ORDER_NONE))
            continue;
        force(pass, run, comparison);
        comparison->taken = run->txn;
        const uint32_t bound = real_time_bound(graph, run->txn);
        covered = bound > covered ? bound : covered;
    }
}

static void compare_runs(struct pass *pass, uint32_t op, uint32_t run, bool writes)
{
    const struct forcing *forcing = pass->forcing;
    const struct version_order *order = forcing->order;
    const uint32_t key = forcing->evidence->ops[op].key;
    const struct run *runs = pass->plan->runs + order->initial[key];
    uint32_t count = pass->begun[key];
    while (count < pass->plan->run_count[key] && runs[count].begin <= pass->window.now)
        count++;
    pass->begun[key] = count;
    const uint32_t oldest = count > pass->plan->lookback ? count - pass->plan->lookback : 0;
    struct comparison comparison = {op, run, writes, runs + oldest, runs + count, NONE, 0};
    window_clear(&pass->window, pass->covered);
    if (!writes) {
        comparison.taken = forcing->evidence->txn_of[order->writer[order->reach[run]]];
        window_absorb(&pass->window, pass->covered,
                      forcing->positions[graph_commit(&forcing->graph, comparison.taken)]);
    }
    compare_near_runs(pass, &comparison);
    if (forcing->graph.rules.order != ORDER_NONE)
        compare_far_runs(pass, &comparison);
    if (writes)
        pass->plan->earlier_writes[run] = comparison.earlier_writes;
}

/* Reads count at a transaction's begin, and writes at its commit. */
static void compare_ops(struct pass *pass, uint32_t node, uint32_t id)
{
    const struct forcing *forcing = pass->forcing;
    const struct version_order *order = forcing->order;
    const struct txn *txn = &forcing->evidence->txns[id];
    for (uint32_t op = txn->first_op; op < txn->first_op + txn->op_count; op++) {
        const uint32_t version = order->of_op[op];
        const uint32_t run = version == NONE ? NONE : pass->plan->run_of[version];
        if (run == NONE || version != order->reach[run])
            continue;
        const bool writes = op_writes(&forcing->evidence->ops[op]);
        if (writes ? node == graph_commit(&forcing->graph, id)
                   : node == graph_begin(&forcing->graph, id) &&
                         forcing->evidence->txn_of[order->writer[version]] != id)
            compare_runs(pass, op, run, writes);
    }
}

/* Whether the latest row differs from the one that the node had when it was last compared. */
static bool row_changed(const struct pass *pass, uint32_t node)
{
    const uint64_t *row = window_row(&pass->window, pass->window.now);
    uint64_t hash = pass->window.now / 64;
    for (uint32_t i = 0; i < pass->window.words; i++)
        hash = (hash << 7 | hash >> 57) + row[i];
    const uint32_t before = pass->plan->row_hashes[node];
    pass->plan->row_hashes[node] = (uint32_t)((hash ^ hash >> 32) * 0x9e3779b97f4a7c15U >> 32) | 1;
    return pass->plan->row_hashes[node] != before;
}

static void fill_row(const struct pass *pass, uint32_t node)
{
    const struct forcing *forcing = pass->forcing;
    uint64_t *row = window_row(&pass->window, pass->window.now);
    window_clear(&pass->window, row);
    struct edge_cursor cursor = graph_edges(&forcing->graph, node);
    for (uint32_t source; (source = graph_next(&forcing->graph, &cursor)) != NONE;)
        if (!window_reaches(&pass->window, forcing->positions[source], pass->window.now))
            window_absorb(&pass->window, row, forcing->positions[source]);
}

void pass_run(void *argument)
{
    struct pass_part *part = argument;
    const struct pass_plan *plan = part->plan;
    const uint32_t size = plan->words * 64, start = part->first > size ? part->first - size : 0;
    if (part->first == part->end)
        return;
    struct pass pass = {
        .part = part,
        .plan = plan,
        .forcing = plan->forcing,
        .window = {plan->words, start, start,
                   memory_resize(NULL, size, plan->words * sizeof(uint64_t))},
        .covered = memory_zeroed(plan->words, sizeof(uint64_t)),
        .begun = memory_zeroed(plan->forcing->evidence->key_count, sizeof(uint32_t)),
    };
    for (struct window *window = &pass.window; window->now < part->end; window->now++) {
        const enum work work = plan->work[window->now / 64];
        if (work == WORK_NONE) {
            window->first = window->now + 1;
            continue;
        }
        const uint32_t node = pass.forcing->components.nodes[window->now];
        const uint32_t txn = graph_txn(&pass.forcing->graph, node);
        fill_row(&pass, node);
        if (work == WORK_ALL && window->now >= part->first && txn != NONE &&
            row_changed(&pass, node))
            compare_ops(&pass, node, txn);
    }
    free(pass.window.rows);
    free(pass.covered);
    free(pass.begun);
}
