/* Method: it takes a short cycle of the final graph. For each forced edge on it, it looks for
 * the path that forced the edge, and goes on with the forced edges of that path.
 *
 * Invariant: the path for an edge uses only edges that were added before it, so no lemma rests
 * on itself. */
#include "checker/registers/proof.h"

/* The operation by which a transaction comes before whatever follows the run. */
static uint32_t op_at_end(const struct forcing *forcing, uint32_t run, uint32_t txn)
{
    const struct version_order *order = forcing->order;
    const uint32_t last = order->reach[run];
    uint32_t op = order->writer[last];
    for (uint32_t i = order->first_reader[last]; forcing->evidence->txn_of[op] != txn; i++)
        op = order->readers[i];
    return op;
}

static struct pop_edge edge_to_run(const struct forcing *forcing, uint32_t op, uint32_t run)
{
    return edge_of_ops(forcing->evidence,
                       op_writes(&forcing->evidence->ops[op]) ? EDGE_WW : EDGE_RW, op,
                       forcing->order->writer[run]);
}

static struct reason reason_of(const struct forcing *forcing, uint32_t late)
{
    return forcing->reasons.items[late - forcing->overwrites.all.count];
}

static struct pop_edge explain_late_edge(struct prover *prover, uint32_t from, uint32_t to)
{
    const struct forcing *forcing = prover->forcing;
    const struct graph *graph = &forcing->graph;
    uint32_t late = graph->last_late[to];
    while (graph->late.items[late].from != from)
        late = graph->late.items[late].next;
    const struct reason reason = reason_of(forcing, late);
    /* One order may add several edges. The first has the proof that rests on least. */
    const uint32_t txn = graph_txn(graph, to);
    for (uint32_t node = graph_begin(graph, txn); node <= graph_commit(graph, txn); node++)
        for (uint32_t i = graph->last_late[node]; i != NONE; i = graph->late.items[i].next)
            if (i < late && i >= forcing->overwrites.all.count &&
                reason_of(forcing, i).earlier == reason.earlier &&
                reason_of(forcing, i).later == reason.later)
                late = i;
    struct pop_edge edge = edge_to_run(
        forcing, op_at_end(forcing, reason.earlier, graph_txn(graph, from)), reason.later);
    const uint32_t next = prover->first_lemma + (uint32_t)prover->late_edges.count;
    edge.lemma = map_add(&prover->lemma_of, late, next);
    if (edge.lemma == NONE) {
        edge.lemma = next;
        vector_push(&prover->late_edges, late);
    }
    return edge;
}

/* The nodes tell the type: only prefix has write-write edges that lead to a commit. */
static struct pop_edge explain_prefix_hop(const struct prover *prover, uint32_t from, uint32_t to)
{
    const struct graph *graph = &prover->forcing->graph;
    const uint32_t a = graph_txn(graph, from), b = graph_txn(graph, to);
    const enum edge_type type = from == graph_begin(graph, a) ? EDGE_RW
                                : to == graph_begin(graph, b) ? EDGE_WR
                                                              : EDGE_WW;
    edge_vector *choices = &prover->explainer->choices;
    edges_between(&prover->explainer->finder, a, b, choices);
    size_t best = 0;
    for (size_t i = 1; i < choices->count; i++)
        if (choices->items[i].type == type &&
            (choices->items[best].type != type || choices->items[i].neighbours))
            best = i;
    return choices->items[best];
}

static struct pop_edge explain_step(struct prover *prover, uint32_t from, uint32_t to)
{
    const struct forcing *forcing = prover->forcing;
    const struct graph *graph = &forcing->graph;
    const bool prefix = graph->rules.sight == SIGHT_PREFIX;
    struct pop_edge edge;
    if ((!prefix && explain_hop(prover->explainer, graph, from, to, &edge)) ||
        overwrites_explain(&forcing->overwrites, forcing->evidence, graph, from, to, &edge))
        return edge;
    return prefix ? explain_prefix_hop(prover, from, to) : explain_late_edge(prover, from, to);
}

/* The place of the last node up to which the path follows one client from a commit, if that is two
 * transactions or more; else 0. One edge of client order then says it all. */
static size_t end_of_client_steps(const struct prover *prover, size_t start)
{
    const struct graph *graph = &prover->forcing->graph;
    const uint32_t *nodes = prover->nodes.items;
    uint32_t txn = graph_txn(graph, nodes[start]), steps = 0;
    size_t end = start;
    if (nodes[start] != graph_commit(graph, txn))
        return 0;
    for (size_t i = start + 1; i < prover->nodes.count; i++) {
        const uint32_t next = graph_txn(graph, nodes[i]);
        if (next == NONE || next == txn)
            continue;
        if (graph_orders(graph, txn, next) != ORDER_CLIENT)
            break;
        txn = next;
        end = i;
        steps++;
    }
    return steps > 1 ? end : 0;
}

void prover_explain_path(struct prover *prover, edge_vector *edges)
{
    const struct graph *graph = &prover->forcing->graph;
    const uint32_t *nodes = prover->nodes.items;
    for (size_t i = 1, last = 0; i < prover->nodes.count; i++) {
        const uint32_t txn = graph_txn(graph, nodes[i]), from = graph_txn(graph, nodes[last]);
        if (txn != NONE && txn != from) {
            const size_t end = end_of_client_steps(prover, last);
            struct pop_edge edge;
            if (end)
                edge = edge_of_txns(EDGE_CLIENT, from, graph_txn(graph, nodes[i = end]));
            else
                edge = explain_step(prover, nodes[last], nodes[i]);
            vector_push(edges, edge);
        }
        last = txn == NONE ? last : i;
    }
    cycle_join_client_edges(edges);
}

void prover_name(struct prover *prover, const edge_vector *cycle)
{
    prover->witness.phenomenon = weaker_shape(
        prover->witness.phenomenon,
        name_shape(traits_of_path(prover->forcing->evidence, NULL, cycle->items, cycle->count)));
}

/* Its path uses only edges that were there before the one it explains. */
static void prove_lemma(struct prover *prover, uint32_t late)
{
    const struct forcing *forcing = prover->forcing;
    const struct version_order *order = forcing->order;
    const struct graph *graph = &forcing->graph;
    const struct reason reason = reason_of(forcing, late);
    const bool writes = op_writes(&forcing->evidence->ops[reason.op]);
    const uint32_t writer = forcing->evidence->txn_of[order->writer[reason.earlier]];
    const uint32_t txn = forcing->evidence->txn_of[reason.op];
    const uint32_t from = writes ? graph_begin(graph, writer) : graph_commit(graph, writer);
    prover->finder.labels = forcing->positions;
    prover->finder.lowest = forcing->positions[from];
    prover->finder.highest = NONE;
    prover->finder.late_limit = late;
    path_find(&prover->finder, from, writes ? graph_commit(graph, txn) : graph_begin(graph, txn),
              NONE - 1, &prover->nodes);

    struct lemma lemma = {.earlier_op = order->writer[order->reach[reason.earlier]],
                          .later_op = order->writer[reason.later]};
    vector_push(&lemma.cycle, edge_to_run(forcing, reason.op, reason.earlier));
    prover_explain_path(prover, &lemma.cycle);
    prover_name(prover, &lemma.cycle);
    if (order->reach[reason.earlier] != reason.earlier ||
        order->reach[reason.later] != reason.later) /* what a write inside a run would be */
        prover->witness.phenomenon = weaker_shape(prover->witness.phenomenon, PHENOMENON_G_SINGLE);
    vector_push(&prover->witness.lemmas, lemma);
}

void prover_start(struct prover *prover, struct explainer *explainer, const struct forcing *forcing)
{
    *prover = (struct prover){
        .explainer = explainer, .forcing = forcing, .witness = witness_of_edges(NULL, 0)};
    prover->witness.phenomenon = PHENOMENON_G0;
    path_finder_create(&prover->finder, &forcing->graph);
}

struct witness prover_finish(struct prover *prover)
{
    for (size_t i = 0; i < prover->late_edges.count; i++)
        prove_lemma(prover, prover->late_edges.items[i]);
    prover->witness.violates =
        prover->explainer->collector->phenomenon_levels[prover->witness.phenomenon];
    path_finder_free(&prover->finder);
    map_free(&prover->lemma_of);
    vector_free(&prover->late_edges);
    vector_free(&prover->nodes);
    return prover->witness;
}

struct witness prove_violation(struct explainer *explainer, const struct forcing *forcing)
{
    struct prover prover;
    prover_start(&prover, explainer, forcing);
    path_find_cycle(&prover.finder, &forcing->components, &prover.nodes);
    prover_explain_path(&prover, &prover.witness.edges);
    prover_name(&prover, &prover.witness.edges);
    return prover_finish(&prover);
}
