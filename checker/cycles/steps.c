/* Method: rounds with a doubling limit on a cycle's length. Each searches from the ranks that
 * may still lie on a shorter cycle than is known for them. A cycle that is found serves all its
 * ranks, so most need no search of their own.
 *
 * Invariant: after the round with limit L, each rank on a cycle of at most L edges has its least
 * length in `shortest`, or is offered it by a pivot. A cycle is counted only if it lowers a
 * length. */
#include "checker/cycles/steps.h"

#include "base/system/parallel.h"
#include "checker/cycles/batch_search.h"
#include "checker/cycles/pivots.h"
#include "checker/versions/ancestry.h"

/* Each round looks for cycles of up to twice the length. Before the long ones, the few transactions
 * that reach unusually far back become pivots; before the very long ones, others too. */
enum { FIRST_LIMIT = 4, FAR_PIVOTS_LIMIT = 16, ANY_PIVOTS_LIMIT = 256 };

/* One thread's part of the ranks. */
struct worker {
    const struct pivots *pivots;
    const bool *open;
    uint32_t first, end, limit;
    id_vector cycles; /* each as its length, then its ranks */
};

/* Batches end where their regions would no longer overlap much. */
static void search_ranks(void *argument)
{
    struct worker *worker = argument;
    const struct pivots *pivots = worker->pivots;
    const struct ranking *ranking = pivots->graph->ranking;
    uint32_t *shortest = memory_resize(NULL, ranking->count, sizeof *shortest);
    for (uint32_t rank = 0; rank < ranking->count; rank++)
        shortest[rank] = pivots_shortest(pivots, rank);
    struct pop_search search;
    struct batch_search batch = {.search = &search};
    id_vector ranks = {0};
    pop_search_create(&search, pivots->graph, vector_last(&pivots->labels));
    for (uint32_t rank = worker->first; rank < worker->end; ranks.count = 0) {
        while (rank < worker->end && !worker->open[rank])
            rank++;
        uint32_t last = rank;
        for (uint32_t i = 0; i < worker->limit && last < worker->end; i++)
            last = ranking->horizon[last];
        for (; rank < worker->end && rank <= last + BATCH_SIZE && ranks.count < BATCH_SIZE; rank++)
            if (worker->open[rank])
                vector_push(&ranks, rank);
        if (ranks.count)
            batch_search_run(&batch, &ranks, worker->limit, shortest, &worker->cycles);
    }
    vector_free(&ranks);
    batch_search_free(&batch);
    pop_search_free(&search);
    free(shortest);
}

static void report_ranks(struct explainer *explainer, const struct ranking *ranking,
                         uint32_t *ranks, size_t length)
{
    for (size_t i = 0; i < length; i++)
        ranks[i] = ranking->txn_at[ranks[i]];
    report_step(explainer, ranks, length);
}

/* The ranks are split in the same place on any machine, so the result is the same too. */
static void search_round(const struct pivots *pivots, const bool *open, uint32_t limit)
{
    const struct ranking *ranking = pivots->graph->ranking;
    struct worker workers[2] = {{pivots, open, 0, ranking->count / 2, limit, {0}},
                                {pivots, open, ranking->count / 2, ranking->count, limit, {0}}};
    parallel_run((struct job){search_ranks, &workers[0]}, (struct job){search_ranks, &workers[1]},
                 ranking->count);
    for (size_t i = 0; i < COUNT_OF(workers); i++) {
        id_vector *cycles = &workers[i].cycles;
        for (size_t at = 0; at < cycles->count; at += cycles->items[at] + 1)
            if (note_cycle(ranking->shortest, cycles->items + at + 1, cycles->items[at]))
                report_ranks(pivots->explainer, ranking, cycles->items + at + 1, cycles->items[at]);
        vector_free(cycles);
    }
}

/* A rank is open while it may be on a cycle, without a pivot, that is shorter than any known and
 * longer than those sought so far. Returns whether any is. */
static bool find_open(const struct pivots *pivots, uint32_t sought, bool *open)
{
    const uint32_t *labels = vector_last(&pivots->labels);
    bool any = false;
    for (uint32_t rank = 0; rank < pivots->graph->ranking->count; rank++)
        any |= open[rank] = labels[rank] != NONE && pivots_shortest(pivots, rank) > sought + 1;
    return any;
}

/* Returns whether there is a path of two edges or more. */
static bool find_any_path(struct pop_search *search, uint32_t from, uint32_t to, id_vector *path)
{
    const uint32_t *horizon = search->graph->ranking->horizon;
    uint32_t last = to; /* of the component, whose label is its first rank */
    while (horizon[last] != last)
        last = horizon[last];
    for (uint32_t limit = FIRST_LIMIT; limit / 2 <= last - search->labels[to]; limit *= 2)
        if (pop_search_path(search, from, to, limit, path))
            return true;
    return false;
}

/* An open write-read edge on a longer cycle is a step-rat. Its own pair, if it has one, says as
 * much about every level, unless that pair is a read-skew, which nrw allows. */
static void find_open_read(struct explainer *explainer, const struct pop_graph *graph,
                           const uint32_t *labels)
{
    const struct ranking *ranking = graph->ranking;
    struct pop_search search;
    id_vector cycle = {0};
    pop_search_create(&search, graph, labels);
    const struct evidence *evidence = explainer->finder.evidence;
    const struct version_order *order = explainer->finder.order;
    struct ancestor *versions = memory_resize(NULL, order->count, sizeof *versions);
    for (uint32_t version = 0; version < order->count; version++) {
        const uint32_t write = order->writer[version];
        const bool on_cycle = write != NONE && ranking->rank_of[evidence->txn_of[write]] != NONE;
        ancestry_set(versions, version, order->parent[version],
                     on_cycle ? evidence_end_sent(evidence, evidence->txn_of[write])
                              : TIME_UNKNOWN);
    }
    for (uint32_t op = 0; op < evidence->op_count && !cycle.count; op++) {
        const uint32_t reader = ranking->rank_of[evidence->txn_of[op]];
        if (reader == NONE || op_writes(&evidence->ops[op]))
            continue;
        const int64_t answered = evidence_answered(evidence, op);
        for (uint32_t at = order->of_op[op];
             !cycle.count && (at = ancestry_above(versions, at, answered)) != NONE;
             at = order->parent[at]) {
            const uint32_t writer = ranking->rank_of[evidence->txn_of[order->writer[at]]];
            if (writer != reader && labels[writer] == labels[reader] &&
                find_any_path(&search, reader, writer, &cycle))
                vector_push(&cycle, writer);
        }
    }
    if (cycle.count)
        report_ranks(explainer, ranking, cycle.items, cycle.count);
    pop_search_free(&search);
    vector_free(&cycle);
    free(versions);
}

void find_steps(struct explainer *explainer, struct pop_graph *graph)
{
    const struct ranking *ranking = graph->ranking;
    struct pivots pivots;

    pivots_create(&pivots, explainer, graph);
    bool *open = memory_zeroed(ranking->count, sizeof *open);
    for (uint32_t limit = FIRST_LIMIT;
         limit / 2 < ranking->count && find_open(&pivots, limit / 2, open); limit *= 2) {
        if (limit >= FAR_PIVOTS_LIMIT &&
            pivots_add_round(&pivots, open, limit / ANY_PIVOTS_LIMIT) &&
            !find_open(&pivots, limit / 2, open))
            break;
        search_round(&pivots, open, limit);
    }
    free(open);
    const struct collector *collector = explainer->collector;
    const bool open_reads = collector->findings->phenomena[PHENOMENON_UNCOMMITTED_READ].count;
    if (!open_reads) {
        free(graph->floors);
        graph->floors = NULL;
    }
    pivots_report(&pivots, ranking->shortest);
    if (open_reads && !(collector->by_anomalies & LEVEL_BIT(LEVEL_NRW)))
        find_open_read(explainer, graph, pivots.labels.items[0]);
    pivots_free(&pivots);
}
