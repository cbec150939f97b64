/* Method: each pass takes a topological order, finds the pairs of runs whose order the level
 * then forces, and adds their edges. Passes go on until none adds an edge, or there is a cycle. In
 * a long history they end once they add few, since the solver finds the rest for less.
 *
 * Invariant: every added edge is in any version order that keeps the level, given the edges
 * before it. So a cycle proves a violation, while an order that was missed only stays open. */
#include "checker/registers/forcing.h"

#include "base/system/parallel.h"

#include <string.h>

enum {
    WHOLE_MATRIX_NODES = 32768, /* up to here the window covers everything: 128 MiB at most */
    LEAST_WINDOW = 1024,
    NODES_PER_LOOKBACK = 16,
    FEW_EDGES = 32, /* one in so many */
};

/* The window shrinks as the history grows, so that a pass costs about the same for a long way. */
static void size_window(struct pass_plan *plan, uint64_t nodes)
{
    const bool whole = nodes <= WHOLE_MATRIX_NODES;
    uint32_t window = whole ? 64 : LEAST_WINDOW;
    while (whole ? window < nodes
                 : nodes * window * 2 <= (uint64_t)WHOLE_MATRIX_NODES * WHOLE_MATRIX_NODES)
        window *= 2;
    plan->words = window / 64;
    plan->lookback = whole ? NONE : window / NODES_PER_LOOKBACK;
}

static void find_runs(const struct pass_plan *plan)
{
    const struct evidence *evidence = plan->forcing->evidence;
    const struct version_order *order = plan->forcing->order;
    for (uint32_t key = 0; key < evidence->key_count; key++) {
        if (evidence->history->keys.items[key].type != KEY_REGISTER)
            continue;
        for (uint32_t version = order->initial[key] + 1; version < order->initial[key + 1];
             version++)
            plan->run_of[version] =
                order->parent[version] == order->initial[key] ? version : plan->run_of[version - 1];
    }
}

/* A new edge can change only the rows within a window after it, and those need only the rows within
 * a window before it. Late passes therefore skip most of a long history. */
static void plan_work(const struct pass_plan *plan, struct forcing *forcing, bool *fresh)
{
    const uint32_t count = forcing->graph.node_count, blocks = count / 64 + 1;
    memset(plan->work, WORK_NONE, blocks * sizeof *plan->work);
    for (uint32_t position = 0, planned = NONE; position < count; position++) {
        const uint32_t node = forcing->components.nodes[position], block = position / 64;
        forcing->positions[node] = position;
        if (fresh[node] && block != planned) {
            for (uint32_t i = block > plan->words ? block - plan->words : 0;
                 i < blocks && i <= block + plan->words; i++)
                plan->work[i] = i >= block || plan->work[i] == WORK_ALL ? WORK_ALL : WORK_ROWS;
            planned = block;
        }
        fresh[node] = false;
    }
}

static void add_run(const struct pass_plan *plan, uint32_t key, struct run run)
{
    struct run *slot = &plan->runs[plan->forcing->order->initial[key] + plan->run_count[key]];
    if (plan->run_count[key]++) {
        run.latest_commit = slot[-1].latest_commit;
        run.committed_writes = slot[-1].committed_writes;
    }
    if (plan->forcing->graph.txns[run.txn].outcome == OUTCOME_COMMITTED) {
        run.latest_commit = run.txn > run.latest_commit ? run.txn : run.latest_commit;
        run.committed_writes += run.length;
    }
    *slot = run;
}

static void list_runs(const struct pass_plan *plan)
{
    const struct forcing *forcing = plan->forcing;
    const struct version_order *order = forcing->order;
    const struct graph *graph = &forcing->graph;
    memset(plan->run_count, 0, forcing->evidence->key_count * sizeof *plan->run_count);
    for (uint32_t position = 0; position < graph->node_count; position++) {
        const uint32_t node = forcing->components.nodes[position], id = graph_txn(graph, node);
        if (id == NONE || node != graph_begin(graph, id))
            continue;
        const struct txn *txn = &graph->txns[id];
        for (uint32_t op = txn->first_op; op < txn->first_op + txn->op_count; op++) {
            const uint32_t version = order->of_op[op], key = forcing->evidence->ops[op].key;
            if (version != NONE &&
                (order->writer[version] == op) & (plan->run_of[version] == version))
                add_run(plan, key,
                        (struct run){version, order->reach[version] - version + 1, id, position,
                                     forcing->positions[graph_commit(graph, id)], 0, 0});
        }
    }
}

/* Returns how many edges it added. The positions are split in the same place on any machine. */
static size_t run_pass(const struct pass_plan *plan, struct forcing *forcing, bool *fresh)
{
    plan_work(plan, forcing, fresh);
    list_runs(plan);
    const uint32_t count = forcing->graph.node_count,
                   middle = count <= WHOLE_MATRIX_NODES ? count : count / 2;
    struct pass_part parts[2] = {{plan, 0, middle, {0}}, {plan, middle, count, {0}}};
    parallel_run((struct job){pass_run, &parts[0]}, (struct job){pass_run, &parts[1]},
                 count - middle);
    const size_t before = forcing->reasons.count;
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        for (size_t j = 0; j < parts[i].edges.count; j++) {
            const struct forced_edge *edge = &parts[i].edges.items[j];
            if (graph_add_edge(&forcing->graph, edge->from, edge->to)) {
                vector_push(&forcing->reasons, edge->reason);
                fresh[edge->to] = true;
            }
        }
        vector_free(&parts[i].edges);
    }
    return forcing->reasons.count - before;
}

void forcing_create(struct forcing *forcing, const struct evidence *evidence,
                    const struct version_order *order, const struct neighbours *neighbours,
                    enum level level)
{
    *forcing = (struct forcing){.evidence = evidence, .order = order};
    graph_create(&forcing->graph, evidence, order, neighbours, level);
    overwrites_add(&forcing->overwrites, evidence, order, &forcing->graph);
    const uint32_t nodes = forcing->graph.node_count;
    forcing->positions = memory_zeroed(nodes, sizeof(uint32_t));
    struct pass_plan plan = {
        .forcing = forcing,
        .run_of = memory_ids(order->count),
        .runs = memory_resize(NULL, order->count, sizeof(struct run)),
        .run_count = memory_zeroed(evidence->key_count, sizeof(uint32_t)),
        .work = memory_zeroed(nodes / 64 + 1, sizeof(enum work)),
        .row_hashes = memory_zeroed(nodes, sizeof(uint32_t)),
        .earlier_writes = memory_zeroed(order->count, sizeof(uint32_t)),
    };
    bool *fresh = memset(memory_resize(NULL, nodes, sizeof *fresh), true, nodes);
    size_window(&plan, nodes);
    find_runs(&plan);
    size_t added = 0;
    do {
        components_free(&forcing->components);
        components_create(&forcing->components, &forcing->graph);
    } while (!forcing->components.any_cycle &&
             (nodes <= WHOLE_MATRIX_NODES || added >= forcing->reasons.count / FEW_EDGES) &&
             (added = run_pass(&plan, forcing, fresh)));
    for (uint32_t run = 0; run < order->count; run++)
        forcing->ordered_pairs +=
            (uint64_t)plan.earlier_writes[run] * (order->reach[run] - run + 1);
    free(fresh);
    free(plan.run_of);
    free(plan.runs);
    free(plan.run_count);
    free(plan.work);
    free(plan.row_hashes);
    free(plan.earlier_writes);
}

void forcing_free(struct forcing *forcing)
{
    graph_free(&forcing->graph);
    components_free(&forcing->components);
    vector_free(&forcing->overwrites.all);
    vector_free(&forcing->reasons);
    free(forcing->positions);
}
