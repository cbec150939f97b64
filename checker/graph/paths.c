/* Method: a breadth-first search from the goal against the edges. A step to a time node, a hub
 * or another node of the same transaction is free, and joins the present level.
 *
 * Invariant: `level` holds the nodes that are just so many transactions from the goal, and
 * `next` is set once for each node, along a shortest way. So the first path found is a shortest
 * one. */
#include "checker/graph/paths.h"

/* Steps spent on looking for a shorter cycle than the one in hand. A count, not a time, so that the
 * result does not depend on the machine. */
enum { IMPROVEMENT_STEPS = 4000000 };

void path_finder_create(struct path_finder *finder, const struct graph *graph)
{
    *finder = (struct path_finder){
        .graph = graph, .late_limit = NONE, .next = memory_ids(graph->node_count)};
}

void path_finder_free(struct path_finder *finder)
{
    free(finder->next);
    vector_free(&finder->reached);
    vector_free(&finder->level);
    vector_free(&finder->following);
}

struct query {
    uint32_t from, to;
};

static bool is_hub(const struct graph *graph, uint32_t node)
{
    return node >= graph->txn_count * graph->stride;
}

static void reach(struct path_finder *finder, uint32_t node, uint32_t next, id_vector *queue)
{
    finder->next[node] = next;
    vector_push(&finder->reached, node);
    vector_push(queue, node);
}

/* Follows the edges into `node` backwards. Returns whether one comes from the start. */
static bool expand(struct path_finder *finder, struct query query, uint32_t node)
{
    const struct graph *graph = finder->graph;
    const uint32_t txn = graph_txn(graph, node);
    /* A hub entered from the goal leads back to it without a cycle; others may still pass there. */
    const bool idle_hub =
        query.from == query.to && is_hub(graph, node) && finder->next[node] == query.to;
    struct edge_cursor cursor = graph_edges(graph, node);
    for (;;) {
        const uint32_t late = cursor_late_edge(&cursor);
        const bool too_late = late != NONE && late >= finder->late_limit;
        const uint32_t source = graph_next(graph, &cursor);
        finder->work++;
        if (source == NONE)
            return false;
        if (too_late || finder->labels[source] < finder->lowest ||
            finder->labels[source] > finder->highest)
            continue;
        if (source == query.from && !idle_hub)
            return true;
        const uint32_t owner = graph_txn(graph, source);
        if (finder->next[source] == NONE && source != query.to)
            reach(finder, source, node,
                  owner == NONE || owner == txn ? &finder->level : &finder->following);
    }
}

/* A hub that was first entered from the goal has only one `next`. So a way from the start through
 * it to another transaction is looked for here. */
static uint32_t reused_hub(const struct path_finder *finder, struct query query, uint32_t node,
                           const struct map *start_hubs)
{
    struct edge_cursor cursor = graph_edges(finder->graph, node);
    for (uint32_t source;
         node != query.to && (source = graph_next(finder->graph, &cursor)) != NONE;)
        if (map_get(start_hubs, source) != NONE)
            return source;
    return NONE;
}

/* The hubs that have edges both to and from the node. */
static void find_own_hubs(const struct graph *graph, uint32_t node, struct map *hubs)
{
    struct edge_cursor cursor = graph_edges(graph, node);
    for (uint32_t hub; (hub = graph_next(graph, &cursor)) != NONE;) {
        struct edge_cursor readers = graph_edges(graph, hub);
        for (uint32_t reader; is_hub(graph, hub) && (reader = graph_next(graph, &readers)) != NONE;)
            if (reader == node)
                map_add(hubs, hub, 0);
    }
}

static void trace(const struct path_finder *finder, struct query query, uint32_t hub, uint32_t node,
                  id_vector *nodes)
{
    nodes->count = 0;
    vector_push(nodes, query.from);
    if (hub != NONE)
        vector_push(nodes, hub);
    for (; node != query.to; node = finder->next[node])
        vector_push(nodes, node);
    vector_push(nodes, query.to);
}

uint32_t path_find(struct path_finder *finder, uint32_t from, uint32_t to, uint32_t limit,
                   id_vector *nodes)
{
    const struct query query = {from, to};
    struct map own_hubs = {0};
    if (from == to)
        find_own_hubs(finder->graph, from, &own_hubs);
    uint32_t found = 0;
    finder->level.count = finder->following.count = 0;
    reach(finder, to, to, &finder->level);
    for (uint32_t length = 1; !found && length <= limit && finder->level.count; length++) {
        for (size_t i = 0; !found && i < finder->level.count; i++) {
            const uint32_t node = finder->level.items[i];
            const uint32_t hub = own_hubs.count ? reused_hub(finder, query, node, &own_hubs) : NONE;
            if (hub != NONE || expand(finder, query, node)) {
                trace(finder, query, hub, node, nodes);
                found = length;
            }
        }
        const id_vector done = finder->level;
        finder->level = finder->following;
        finder->following = done;
        finder->following.count = 0;
    }
    while (finder->reached.count)
        finder->next[finder->reached.items[--finder->reached.count]] = NONE;
    map_free(&own_hubs);
    return found;
}

void path_find_cycle(struct path_finder *finder, const struct components *components,
                     id_vector *nodes)
{
    const struct graph *graph = finder->graph;
    finder->labels = components->cyclic;
    uint64_t budget = UINT64_MAX;
    /* Every cycle has a commit node. */
    for (uint32_t txn = 0, best = NONE; txn < graph->txn_count && best > 2 && finder->work < budget;
         txn++) {
        const uint32_t node = graph_commit(graph, txn);
        finder->lowest = finder->highest = components->cyclic[node];
        const uint32_t length =
            components->cyclic[node] == NONE ? 0 : path_find(finder, node, node, best - 1, nodes);
        if (length && best == NONE)
            budget = finder->work + IMPROVEMENT_STEPS;
        best = length ? length : best;
    }
}
