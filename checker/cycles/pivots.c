/* Method: each round takes pivots out of the components that still have open ranks, offers each
 * rank the sum of its depths in a pivot's two trees, and works out the components of the rest.
 *
 * Invariant: every cycle passes a pivot, or lies within one component of the last round. So the
 * lesser of a rank's best offer and a search of that component is its shortest cycle. */
#include "checker/cycles/pivots.h"

#include "checker/graph/components.h"

/* A span of so many times its component's mean is unusual. Each pivot costs two searches of it. */
enum { UNUSUAL_SPAN = 128, MOST_UNUSUAL = 64 };

void pivots_create(struct pivots *pivots, struct explainer *explainer, struct pop_graph *graph)
{
    *pivots = (struct pivots){.explainer = explainer, .graph = graph};
    const struct ranking *ranking = graph->ranking;
    uint32_t *labels = memory_ids(ranking->count);
    for (uint32_t rank = 0; rank < ranking->count; rank++)
        labels[rank] = rank && ranking->horizon[rank - 1] >= rank ? labels[rank - 1] : rank;
    vector_push(&pivots->labels, labels);
}

void pivots_free(struct pivots *pivots)
{
    for (size_t i = 0; i < pivots->labels.count; i++)
        free(pivots->labels.items[i]);
    vector_free(&pivots->labels);
    vector_free(&pivots->all);
    free(pivots->removed);
    free(pivots->length);
    free(pivots->via);
}

/* How far back in rank the farthest edge from it seems to lead. */
static uint32_t span_of(const struct pop_graph *graph, uint32_t rank)
{
    return rank - graph->floors[rank].after[0];
}

struct candidate {
    uint32_t label, span, rank;
};

static int by_label_then_span(const void *a, const void *b)
{
    const struct candidate *x = a, *y = b;
    if (x->label != y->label)
        return x->label < y->label ? -1 : 1;
    return x->span != y->span ? (x->span > y->span ? -1 : 1)
                              : (x->rank > y->rank) - (x->rank < y->rank);
}

struct tally {
    uint64_t spans;
    uint32_t count;
    bool open;
};

static bool is_unusual(const struct tally *tally, uint32_t span)
{
    return (uint64_t)span * tally->count > tally->spans * UNUSUAL_SPAN;
}

static void choose_pivots(struct pivots *pivots, const bool *open, uint32_t least)
{
    const struct pop_graph *graph = pivots->graph;
    const uint32_t *labels = vector_last(&pivots->labels), count = graph->ranking->count;
    struct tally *tallies = memory_zeroed(count, sizeof *tallies);
    VECTOR(struct candidate) candidates = {0};
    for (uint32_t rank = 0; rank < count; rank++)
        if (labels[rank] != NONE) {
            tallies[labels[rank]].spans += span_of(graph, rank);
            tallies[labels[rank]].count++;
            tallies[labels[rank]].open |= open[rank];
        }
    for (uint32_t rank = 0; rank < count; rank++) {
        const uint32_t span = span_of(graph, rank);
        if (labels[rank] != NONE && tallies[labels[rank]].open && span &&
            (least || is_unusual(&tallies[labels[rank]], span)))
            vector_push(&candidates, (struct candidate){labels[rank], span, rank});
    }
    if (candidates.count)
        qsort(candidates.items, candidates.count, sizeof *candidates.items, by_label_then_span);
    for (size_t i = 0, place = 0; i < candidates.count; i++) {
        const struct candidate *candidate = &candidates.items[i];
        place = i && candidate[-1].label == candidate->label ? place + 1 : 0;
        if (place < least ||
            (place < MOST_UNUSUAL && is_unusual(&tallies[candidate->label], candidate->span)))
            vector_push(&pivots->all,
                        (struct pivot){candidate->rank, (uint32_t)pivots->labels.count - 1});
    }
    vector_free(&candidates);
    free(tallies);
}

/* A pivot's two trees. */
struct trees {
    struct pop_search from, to;
};

static void trees_create(struct trees *trees, const struct pivots *pivots)
{
    pop_search_create(&trees->from, pivots->graph, NULL);
    pop_search_create(&trees->to, pivots->graph, NULL);
}

static void trees_free(struct trees *trees)
{
    pop_search_free(&trees->from);
    pop_search_free(&trees->to);
}

static void trees_grow(struct trees *trees, const struct pivots *pivots, struct pivot pivot)
{
    pop_search_clear(&trees->from);
    pop_search_clear(&trees->to);
    trees->from.labels = trees->to.labels = pivots->labels.items[pivot.round];
    pop_search_tree(&trees->from, pivot.rank, false);
    pop_search_tree(&trees->to, pivot.rank, true);
}

/* Of the shortest closed walk through both the pivot and another rank. */
static uint32_t length_through(const struct trees *trees, uint32_t rank)
{
    return trees->to.depths[rank] == NONE ? NONE
                                          : trees->from.depths[rank] + trees->to.depths[rank];
}

static void offer(struct pivots *pivots, uint32_t rank, uint32_t length, uint32_t pivot)
{
    if (length < pivots->length[rank]) {
        pivots->length[rank] = length;
        pivots->via[rank] = pivot;
    }
}

/* A component is labelled with its lowest rank. */
static uint32_t *label_without_pivots(const struct pivots *pivots)
{
    const struct edge_finder *finder = &pivots->explainer->finder;
    const struct ranking *ranking = pivots->graph->ranking;
    struct neighbours neighbours;
    struct graph graph;
    struct components components;
    neighbours_create(&neighbours, finder->evidence, finder->order, ALL_EDGES, pivots->removed);
    graph_create(&graph, finder->evidence, finder->order, &neighbours, LEVEL_SERIALIZABLE);
    components_create(&components, &graph);
    graph_free(&graph);
    neighbours_free(&neighbours);
    uint32_t *labels = memory_ids(ranking->count), *first = memory_ids(graph.node_count);
    for (uint32_t rank = 0; rank < ranking->count; rank++) {
        const uint32_t component = components.cyclic[ranking->txn_at[rank]];
        if (component != NONE)
            labels[rank] = first[component] = first[component] == NONE ? rank : first[component];
    }
    free(first);
    components_free(&components);
    return labels;
}

bool pivots_add_round(struct pivots *pivots, const bool *open, uint32_t least)
{
    const uint32_t first = (uint32_t)pivots->all.count;
    choose_pivots(pivots, open, least);
    if (pivots->all.count == first)
        return false;
    if (!pivots->removed) {
        pivots->removed =
            memory_zeroed(pivots->explainer->finder.evidence->txn_count, sizeof(bool));
        pivots->length = memory_ids(pivots->graph->ranking->count);
        pivots->via = memory_ids(pivots->graph->ranking->count);
        pop_graph_find_enclosing(pivots->graph);
    }

    struct trees trees;
    trees_create(&trees, pivots);
    for (uint32_t i = first; i < pivots->all.count; i++) {
        pivots->removed[pivots->graph->ranking->txn_at[pivots->all.items[i].rank]] = true;
        trees_grow(&trees, pivots, pivots->all.items[i]);
        for (size_t visit = 1; visit < trees.from.visits.count; visit++) {
            const uint32_t rank = trees.from.visits.items[visit].rank;
            offer(pivots, rank, length_through(&trees, rank), i);
            offer(pivots, pivots->all.items[i].rank, length_through(&trees, rank), i);
        }
    }
    trees_free(&trees);
    uint32_t *labels = label_without_pivots(pivots);
    vector_push(&pivots->labels, labels);
    return true;
}

/* The paths between the pivot and each rank in one tree. Their traits are worked out once, so that
 * a cycle of any length is named in constant time. */
struct half {
    const struct pop_search *tree;
    bool to_pivot;
    uint32_t *parent;      /* for each rank in the tree: the next toward the pivot */
    struct traits *traits; /* valid where `covered` is not NONE */
    uint32_t *covered;     /* the shortest counted cycle that has all of the rank's path */
};

struct reporter {
    struct pivots *pivots;
    struct trees trees;
    struct half halves[2];
    uint32_t *shortest;
    id_vector ranks;
};

static void reset_half(struct half *half)
{
    const struct visit *visits = half->tree->visits.items;
    for (size_t i = 0; i < half->tree->visits.count; i++) {
        half->parent[visits[i].rank] = i ? visits[visits[i].parent].rank : NONE;
        half->covered[visits[i].rank] = NONE;
    }
}

/* Notes that a cycle of this length passes the rank's path, and returns the path's traits. */
static struct traits cover_path(struct reporter *reporter, struct half *half, uint32_t rank,
                                uint32_t length)
{
    const uint32_t *txn_at = reporter->pivots->graph->ranking->txn_at;
    id_vector *ranks = &reporter->ranks;
    ranks->count = 0;
    for (uint32_t at = rank; at != NONE && half->covered[at] > length; at = half->parent[at])
        vector_push(ranks, at);
    while (ranks->count) {
        const uint32_t at = ranks->items[--ranks->count], parent = half->parent[at];
        if (half->covered[at] == NONE && parent != NONE) {
            const struct traits hop =
                traits_of_step(reporter->pivots->explainer, txn_at[half->to_pivot ? at : parent],
                               txn_at[half->to_pivot ? parent : at]);
            half->traits[at] = half->parent[parent] == NONE ? hop
                               : half->to_pivot             ? traits_join(hop, half->traits[parent])
                                                : traits_join(half->traits[parent], hop);
        }
        half->covered[at] = length;
        reporter->shortest[at] = length < reporter->shortest[at] ? length : reporter->shortest[at];
    }
    return half->traits[rank];
}

static void report_through(struct reporter *reporter, uint32_t rank)
{
    struct explainer *explainer = reporter->pivots->explainer;
    const uint32_t length = length_through(&reporter->trees, rank);
    const struct traits out = cover_path(reporter, &reporter->halves[0], rank, length);
    const struct traits back = cover_path(reporter, &reporter->halves[1], rank, length);
    if (count_step(explainer, traits_join(out, back), length))
        return;
    const uint32_t *txn_at = reporter->pivots->graph->ranking->txn_at;
    id_vector *txns = &reporter->ranks;
    vector_reserve(txns, length);
    uint32_t place = reporter->trees.from.depths[rank];
    for (uint32_t at = rank, i = place; at != NONE; at = reporter->halves[0].parent[at])
        txns->items[i--] = txn_at[at];
    for (uint32_t at = rank; place < length; at = reporter->halves[1].parent[at])
        txns->items[place++] = txn_at[at];
    report_step(explainer, txns->items, length);
}

static bool wants(const struct reporter *reporter, uint32_t rank, uint32_t pivot)
{
    return reporter->pivots->via[rank] == pivot &&
           reporter->pivots->length[rank] < reporter->shortest[rank];
}

static void report_pivot(struct reporter *reporter, uint32_t index)
{
    const struct pivot pivot = reporter->pivots->all.items[index];
    trees_grow(&reporter->trees, reporter->pivots, pivot);
    reset_half(&reporter->halves[0]);
    reset_half(&reporter->halves[1]);
    for (size_t visit = 1; visit < reporter->trees.from.visits.count; visit++) {
        const uint32_t rank = reporter->trees.from.visits.items[visit].rank;
        if (wants(reporter, rank, index) ||
            (wants(reporter, pivot.rank, index) &&
             length_through(&reporter->trees, rank) == reporter->pivots->length[pivot.rank]))
            report_through(reporter, rank);
    }
}

void pivots_report(struct pivots *pivots, uint32_t *shortest)
{
    if (!pivots->all.count)
        return;
    const uint32_t count = pivots->graph->ranking->count;
    bool *needed = memory_zeroed(pivots->all.count, sizeof *needed);
    for (uint32_t rank = 0; rank < count; rank++)
        if (pivots->length[rank] < shortest[rank])
            needed[pivots->via[rank]] = true;
    struct reporter reporter = {.pivots = pivots};
    reporter.shortest = shortest;
    trees_create(&reporter.trees, pivots);
    for (size_t i = 0; i < COUNT_OF(reporter.halves); i++)
        reporter.halves[i] = (struct half){i ? &reporter.trees.to : &reporter.trees.from, i != 0,
                                           memory_zeroed(count, sizeof(uint32_t)),
                                           memory_zeroed(count, sizeof(struct traits)),
                                           memory_zeroed(count, sizeof(uint32_t))};
    for (uint32_t i = 0; i < pivots->all.count; i++)
        if (needed[i])
            report_pivot(&reporter, i);
    for (size_t i = 0; i < COUNT_OF(reporter.halves); i++) {
        free(reporter.halves[i].parent);
        free(reporter.halves[i].traits);
        free(reporter.halves[i].covered);
    }
    trees_free(&reporter.trees);
    vector_free(&reporter.ranks);
    free(needed);
}
