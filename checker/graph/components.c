/* Method: one depth-first search against the edges, with its frames in a vector. A node that
 * reaches nothing visited before it is the root of a component, which is then whole. So a
 * component comes out after all those that have edges to it.
 *
 * Invariant: until its component comes out, a node's mark is the lowest visit number that it is
 * known to reach. After that it is DONE, which lowers no other mark. */
#include "checker/graph/components.h"

#define DONE UINT32_MAX

struct frame {
    uint32_t node, number;
    struct edge_cursor cursor;
};

struct search {
    const struct graph *graph;
    struct components *out;
    uint32_t *marks;
    uint32_t visits, emitted;
    VECTOR(struct frame) frames;
    id_vector waiting; /* finished nodes whose component is not */
};

static int by_id(const void *a, const void *b)
{
    const uint32_t x = *(const uint32_t *)a, y = *(const uint32_t *)b;
    return (x > y) - (x < y);
}

/* Sorts nodes that are all marked DONE. Those of a large component lie densely, so that picking
 * them out of their range beats comparing them. */
static void sort_members(struct search *search, uint32_t *nodes, uint32_t count)
{
    uint32_t low = NONE, high = 0;
    for (uint32_t i = 0; i < count; i++) {
        low = nodes[i] < low ? nodes[i] : low;
        high = nodes[i] > high ? nodes[i] : high;
    }
    if ((high - low) / 16 > count) {
        qsort(nodes, count, sizeof *nodes, by_id);
        return;
    }
    for (uint32_t i = 0; i < count; i++)
        search->marks[nodes[i]] = DONE - 1;
    for (uint32_t node = low; node <= high; node++)
        if (search->marks[node] == DONE - 1) {
            search->marks[node] = DONE;
            *nodes++ = node;
        }
}

static void emit_component(struct search *search, const struct frame *root)
{
    const uint32_t start = search->emitted;
    uint32_t *nodes = search->out->nodes;
    search->marks[nodes[search->emitted++] = root->node] = DONE;
    while (search->waiting.count && search->marks[vector_last(&search->waiting)] >= root->number)
        search->marks[nodes[search->emitted++] = search->waiting.items[--search->waiting.count]] =
            DONE;
    if (search->emitted - start == 1)
        return;
    /* A transaction and a hub alone are no cycle: it only read a version before its own. */
    uint32_t txns = 0;
    for (uint32_t i = start; i < search->emitted; i++)
        txns += graph_txn(search->graph, nodes[i]) != NONE;
    sort_members(search, nodes + start, search->emitted - start);
    search->out->any_cycle |= txns > 1;
    for (uint32_t i = start; txns > 1 && i < search->emitted; i++)
        search->out->cyclic[nodes[i]] = start;
}

static struct frame visit(struct search *search, uint32_t node)
{
    search->marks[node] = ++search->visits;
    return (struct frame){node, search->visits, graph_edges(search->graph, node)};
}

static void search_from(struct search *search, uint32_t root)
{
    uint32_t *marks = search->marks;
    for (struct frame frame = visit(search, root);;) {
        uint32_t low = marks[frame.node], next;
        while ((next = graph_next(search->graph, &frame.cursor)) != NONE && marks[next])
            low = marks[next] < low ? marks[next] : low;
        marks[frame.node] = low;
        if (next != NONE) {
            vector_push(&search->frames, frame);
            frame = visit(search, next);
            continue;
        }
        if (low == frame.number)
            emit_component(search, &frame);
        else
            vector_push(&search->waiting, frame.node);
        if (!search->frames.count)
            return;
        frame = search->frames.items[--search->frames.count];
        marks[frame.node] = low < marks[frame.node] ? low : marks[frame.node];
    }
}

void components_create(struct components *components, const struct graph *graph)
{
    *components = (struct components){
        .nodes = memory_resize(NULL, graph->node_count, sizeof(uint32_t)),
        .cyclic = memory_ids(graph->node_count),
    };
    struct search search = {.graph = graph,
                            .out = components,
                            .marks = memory_zeroed(graph->node_count, sizeof(uint32_t))};
    for (uint32_t node = 0; node < graph->node_count; node++)
        if (!search.marks[node])
            search_from(&search, node);
    free(search.marks);
    vector_free(&search.frames);
    vector_free(&search.waiting);
}

void components_free(struct components *components)
{
    free(components->nodes);
    free(components->cyclic);
}
