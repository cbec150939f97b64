#include "checker/cycles/pop_graph.h"

struct builder {
    struct pop_graph *graph;
    const struct evidence *evidence;
    uint32_t count;
};

static void add_access(struct builder *builder, uint32_t op, uint32_t reach)
{
    const uint32_t rank = builder->graph->ranking->rank_of[builder->evidence->txn_of[op]];
    if (rank == NONE)
        return;
    builder->graph->accesses[builder->count++] = (struct access){
        .rank = rank & INT32_MAX, .writes = op_writes(&builder->evidence->ops[op]), .end = reach};
    builder->graph->first[rank + 2]++;
}

static uint32_t least(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

/* Each pass adds an edge. It takes a key's whole rest for each stretch, which errs on the safe
 * side. */
static void find_floors(struct pop_graph *graph, const id_vector *key_ends)
{
    const uint32_t count = graph->ranking->count;
    uint32_t *before = memory_resize(NULL, count, sizeof *before),
             *now = memory_resize(NULL, count, sizeof *now);
    graph->floors = memory_resize(NULL, count, sizeof *graph->floors);
    for (uint32_t rank = 0; rank < count; rank++)
        before[rank] = now[rank] = rank;
    for (size_t edges = 0; edges < FLOOR_EDGES; edges++) {
        for (size_t key = 1; key < key_ends->count; key++) {
            uint32_t of_all = NONE, of_writes = NONE;
            for (uint32_t i = key_ends->items[key]; i-- > key_ends->items[key - 1];) {
                const struct access access = graph->accesses[i];
                const uint32_t if_read = access.writes - 1U; /* all ones, or none */
                now[access.rank] = least(now[access.rank], least(of_writes, of_all | if_read));
                of_all = least(of_all, before[access.rank]);
                of_writes = least(of_writes, before[access.rank] | if_read);
            }
        }
        for (uint32_t rank = 0; rank < count; rank++)
            graph->floors[rank].after[edges] = before[rank] = now[rank];
    }
    free(before);
    free(now);
}

void pop_graph_create(struct pop_graph *graph, const struct evidence *evidence,
                      const struct version_order *order, const struct ranking *ranking)
{
    *graph = (struct pop_graph){
        .ranking = ranking,
        .accesses = memory_resize(NULL, evidence->op_count, sizeof(struct access)),
        .first = memory_zeroed(ranking->count + 2, sizeof(uint32_t)),
    };
    struct builder builder = {graph, evidence, 0};
    id_vector ends = {0}; /* for each version of one key */
    id_vector key_ends = {0};
    vector_push(&key_ends, 0);
    for (uint32_t key = 0; key < evidence->key_count; key++) {
        const uint32_t initial = order->initial[key], start = builder.count;
        ends.count = 0;
        for (uint32_t version = initial; version < order->initial[key + 1]; version++) {
            if (order->writer[version] != NONE)
                add_access(&builder, order->writer[version], order->reach[version]);
            for (uint32_t i = order->first_reader[version]; i < order->first_reader[version + 1];
                 i++)
                add_access(&builder, order->readers[i], order->reach[version]);
            vector_push(&ends, builder.count);
        }
        vector_push(&key_ends, builder.count);
        for (uint32_t i = builder.count, lowest = NONE; i-- > start;) {
            struct access *access = &graph->accesses[i];
            access->lowest = lowest = access->rank < lowest ? access->rank : lowest;
            access->end = ends.items[access->end - initial];
        }
    }
    graph->count = builder.count;
    find_floors(graph, &key_ends);
    vector_free(&ends);
    vector_free(&key_ends);
    for (uint32_t rank = 0; rank < ranking->count; rank++)
        graph->first[rank + 2] += graph->first[rank + 1];
    graph->places = memory_resize(NULL, builder.count, sizeof(uint32_t));
    for (uint32_t i = 0; i < builder.count; i++)
        graph->places[graph->first[graph->accesses[i].rank + 1]++] = i;
}

void pop_graph_free(struct pop_graph *graph)
{
    free(graph->accesses);
    free(graph->floors);
    free(graph->enclosing);
    free(graph->first);
    free(graph->places);
}

void pop_graph_find_enclosing(struct pop_graph *graph)
{
    graph->enclosing = memory_resize(NULL, graph->count, sizeof *graph->enclosing);
    for (uint32_t i = 0; i < graph->count; i++) {
        uint32_t at = i - 1;
        while (at != NONE && graph->accesses[at].end <= i)
            at = graph->enclosing[at];
        graph->enclosing[i] = at;
    }
}
