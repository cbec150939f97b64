#include "checker/witnesses/cycles.h"

#include <string.h>

void explainer_free(struct explainer *explainer)
{
    edge_finder_free(&explainer->finder);
    vector_free(&explainer->choices);
    vector_free(&explainer->cycle);
    vector_free(&explainer->expanded);
}

/* The paper's levels go by the anomaly's name alone. */
static level_set levels_violated(const struct collector *collector, enum anomaly anomaly,
                                 enum phenomenon shape)
{
    const level_set by_shape = collector->phenomenon_levels[shape];
    return anomaly == ANOMALY_NONE
               ? by_shape
               : (by_shape & ~LEVELS_OF_PAPER) | collector->anomaly_levels[anomaly];
}

static struct traits traits_of(const struct explainer *explainer, const struct pop_edge *edges,
                               size_t count)
{
    return traits_of_path(explainer->finder.evidence, explainer->finder.order, edges, count);
}

struct witness explain_cycle(const struct explainer *explainer, enum anomaly anomaly,
                             struct pop_edge *edges, size_t count)
{
    const uint32_t *version = explainer->finder.order->of_op;
    struct witness witness = witness_of_edges(edges, count);
    witness.anomaly = anomaly;
    witness.phenomenon = name_shape(traits_of(explainer, edges, count));
    /* Whichever of two unordered writes came first, the other lost it. */
    if (anomaly != ANOMALY_NONE && count == 2 && witness.phenomenon == PHENOMENON_G2_ITEM &&
        version[edges[0].from_op] == version[edges[1].from_op])
        witness.phenomenon = PHENOMENON_LOST_UPDATE;
    witness.violates = levels_violated(explainer->collector, anomaly, witness.phenomenon);
    return witness;
}

/* Cuts a closed walk down to a cycle that passes no transaction twice. If the walk has no two
 * read-write edges in a row, neither has the cycle. */
static void cycle_simplify(edge_vector *edges)
{
    struct map places = {0}; /* transaction -> index into `depths` */
    id_vector depths = {0};  /* how many edges were kept when the walk last left it */
    struct pop_edge *all = edges->items;
    size_t kept = 0;
    vector_reserve(&depths, edges->count);
    for (size_t i = 0; i < edges->count; i++) {
        if (map_add(&places, all[i].from, (uint32_t)depths.count) == NONE)
            vector_push(&depths, 0);
        depths.items[map_get(&places, all[i].from)] = (uint32_t)kept;
        all[kept++] = all[i];
        const uint32_t place = map_get(&places, all[i].to);
        const size_t start = place == NONE ? kept : depths.items[place];
        if (start >= kept || all[start].from != all[kept - 1].to)
            continue;
        if (start == 0 && i + 1 == edges->count)
            break;
        if (all[start].type != EDGE_RW || all[kept - 1].type != EDGE_RW) {
            memmove(all, all + start, (kept - start) * sizeof *all);
            kept -= start;
            break;
        }
        kept = start;
    }
    edges->count = kept;
    map_free(&places);
    vector_free(&depths);
}

/* Adds the edge as it is on neighbouring versions, where read-write edges are counted. */
static void expand_edge(struct explainer *explainer, const struct pop_edge *edge)
{
    const struct evidence *evidence = explainer->finder.evidence;
    const struct version_order *order = explainer->finder.order;
    if (edge->type != EDGE_RW || edge->neighbours) {
        vector_push(&explainer->expanded, *edge);
        return;
    }
    const uint32_t next =
        order->writer[version_next(order, order->of_op[edge->from_op], order->of_op[edge->to_op])];
    if (evidence->txn_of[next] != edge->from)
        vector_push(&explainer->expanded, edge_of_versions(evidence, order, edge->from_op, next));
    if (evidence->txn_of[next] != edge->to)
        vector_push(&explainer->expanded, edge_of_versions(evidence, order, next, edge->to_op));
}

static void report_phenomenon(struct explainer *explainer, struct pop_edge *edges, size_t count)
{
    edge_vector *expanded = &explainer->expanded;
    bool distant = false;
    for (size_t i = 0; i < count; i++)
        distant |= edges[i].type == EDGE_RW && !edges[i].neighbours;
    expanded->count = 0;
    for (size_t i = 0; distant && i < count; i++)
        expand_edge(explainer, &edges[i]);
    if (expanded->count > count)
        cycle_simplify(expanded);
    const struct witness witness =
        explain_cycle(explainer, ANOMALY_NONE, distant ? expanded->items : edges,
                      distant ? expanded->count : count);
    collect_phenomenon(explainer->collector, &witness);
}

void report_anomaly(struct explainer *explainer, const struct witness *witness)
{
    collect_anomaly(explainer->collector, witness);
    if (!phenomenon_is_cycle(witness->phenomenon))
        return;
    struct witness shape = *witness;
    shape.violates = explainer->collector->phenomenon_levels[witness->phenomenon];
    if (collector_wants_cycle(explainer->collector, &shape))
        report_phenomenon(explainer, witness->edges.items, witness->edges.count);
}

/* The gravest of the choices whose type lies in [first, last], or NULL. */
static const struct pop_edge *gravest(const edge_vector *choices, enum edge_type first,
                                      enum edge_type last, bool items_only)
{
    const struct pop_edge *best = NULL;
    for (size_t i = 0; i < choices->count; i++) {
        const struct pop_edge *edge = &choices->items[i];
        if (edge->type >= first && edge->type <= last && !(items_only && edge->predicate) &&
            (!best || edge_mildness(edge) < edge_mildness(best)))
            best = edge;
    }
    return best;
}

struct traits traits_of_step(struct explainer *explainer, uint32_t from, uint32_t to)
{
    edges_between(&explainer->finder, from, to, &explainer->choices);
    struct traits traits =
        traits_of(explainer, gravest(&explainer->choices, EDGE_WW, EDGE_RW, false), 1);
    traits.could_be_ww = gravest(&explainer->choices, EDGE_WW, EDGE_WW, false) != NULL;
    return traits;
}

bool count_step(struct explainer *explainer, struct traits cycle, size_t length)
{
    const enum anomaly anomaly = name_step(cycle);
    return collect_count(explainer->collector, anomaly,
                         levels_violated(explainer->collector, anomaly, name_shape(cycle)), length);
}

void report_step(struct explainer *explainer, const uint32_t *txns, size_t count)
{
    edge_vector *cycle = &explainer->cycle, *writes = &explainer->expanded;
    cycle->count = writes->count = 0;
    for (size_t i = 0; i < count; i++) {
        edges_between(&explainer->finder, txns[i], txns[i + 1 == count ? 0 : i + 1],
                      &explainer->choices);
        const struct pop_edge *edge = gravest(&explainer->choices, EDGE_WW, EDGE_RW, false);
        if (edge)
            vector_push(cycle, *edge);
        edge = writes->count == i ? gravest(&explainer->choices, EDGE_WW, EDGE_WW, false) : NULL;
        if (edge)
            vector_push(writes, *edge);
    }
    if (writes->count == count) /* graver than any open write-read edge among them */
        memcpy(cycle->items, writes->items, count * sizeof *cycle->items);
    const struct witness witness = explain_cycle(
        explainer, name_step(traits_of(explainer, cycle->items, count)), cycle->items, count);
    report_anomaly(explainer, &witness);
}

bool explain_hop(struct explainer *explainer, const struct graph *graph, uint32_t from, uint32_t to,
                 struct pop_edge *edge)
{
    const struct graph_rules rules = graph->rules;
    const uint32_t a = graph_txn(graph, from), b = graph_txn(graph, to);
    const bool only_rw = rules.split && from == graph_begin(graph, a);
    edges_between(&explainer->finder, a, b, &explainer->choices);
    const struct pop_edge *data =
        gravest(&explainer->choices, only_rw ? EDGE_RW : EDGE_WW,
                rules.split && !only_rw ? EDGE_WR : rules.last_type, rules.items_only);
    const enum graph_order order = only_rw ? ORDER_NONE : graph_orders(graph, a, b);
    *edge = data ? *data : edge_of_txns(order == ORDER_CLIENT ? EDGE_CLIENT : EDGE_REALTIME, a, b);
    return data || order != ORDER_NONE;
}

void cycle_join_client_edges(edge_vector *edges)
{
    size_t kept = 0;
    for (size_t i = 0; i < edges->count; i++) {
        if (kept && edges->items[i].type == EDGE_CLIENT &&
            edges->items[kept - 1].type == EDGE_CLIENT)
            edges->items[kept - 1].to = edges->items[i].to;
        else
            edges->items[kept++] = edges->items[i];
    }
    edges->count = kept;
}

void report_graph_cycle(struct explainer *explainer, const struct graph *graph,
                        const id_vector *nodes)
{
    edge_vector *cycle = &explainer->cycle;
    cycle->count = 0;
    for (size_t i = 1, last = 0; i < nodes->count; i++) {
        const uint32_t txn = graph_txn(graph, nodes->items[i]);
        struct pop_edge edge;
        if (txn != NONE && txn != graph_txn(graph, nodes->items[last]) &&
            explain_hop(explainer, graph, nodes->items[last], nodes->items[i], &edge))
            vector_push(cycle, edge);
        last = txn == NONE ? last : i;
    }
    cycle_simplify(cycle);
    cycle_join_client_edges(cycle);
    report_phenomenon(explainer, cycle->items, cycle->count);
    if (graph->rules.order != ORDER_NONE || cycle->count < 3)
        return;
    /* It may be the only cycle that shows one of the paper's levels to be violated. */
    const struct witness step =
        explain_cycle(explainer, name_step(traits_of(explainer, cycle->items, cycle->count)),
                      cycle->items, cycle->count);
    if (explainer->collector->anomaly_levels[step.anomaly] & ~explainer->collector->by_anomalies)
        collect_anomaly(explainer->collector, &step);
}
