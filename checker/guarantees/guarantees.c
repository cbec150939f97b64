/* Method: a level or a guarantee that holds clears those that it includes, and one that is broken
 * breaks those that include it. Each other has its graph searched: first that of the history's
 * beginning, where a server that does not even try to keep it is caught, and then the whole.
 *
 * Invariant: `open` holds the guarantees of which neither is known yet. */
#include "checker/guarantees/guarantees.h"

#include "base/system/parallel.h"
#include "checker/graph/paths.h"
#include "checker/guarantees/points.h"

enum { BEGINNING = 8192 }; /* transactions */

struct judge {
    struct point_graph unbuilt;
    struct collector *collector;
    level_set open;
    uint32_t broken_within[GUARANTEE_COUNT]; /* so many transactions have a cycle that breaks it */
};

struct trial {
    struct point_graph points;
    struct components components;
};

static struct trial plan_trial(const struct judge *judge, enum guarantee guarantee, uint32_t txns)
{
    struct trial trial = {.points = judge->unbuilt};
    trial.points.guarantee = guarantee;
    trial.points.txn_count = txns;
    return trial;
}

static void run_trial(void *argument)
{
    struct trial *trial = argument;
    point_graph_build(&trial->points);
    components_create(&trial->components, &trial->points.graph);
}

static void end_trial(struct trial *trial)
{
    components_free(&trial->components);
    point_graph_free(&trial->points);
}

static void take_result(struct judge *judge, const struct trial *trial)
{
    const enum guarantee tried = trial->points.guarantee;
    if (!trial->components.any_cycle) {
        if (trial->points.txn_count == trial->points.evidence->txn_count)
            judge->open &= ~guarantee_and_weaker(tried);
        return;
    }
    const level_set broken = guarantee_and_stronger(tried);
    for (size_t i = 0; i < GUARANTEE_COUNT; i++)
        if (broken & judge->open & GUARANTEE_BIT(i))
            judge->broken_within[i] = trial->points.txn_count;
    judge->collector->findings->violated |= broken;
    judge->open &= ~broken;
}

/* Two at a time, and the strongest first, since they clear the most. Locks stand alone. */
static void try_open(struct judge *judge, uint32_t txns)
{
    for (unsigned turn = 0; turn < GUARANTEE_COUNT;) {
        struct trial trials[2];
        size_t count = 0;
        for (; turn < GUARANTEE_COUNT && count < COUNT_OF(trials); turn++) {
            const enum guarantee next = (GUARANTEE_COUNT - turn) % GUARANTEE_COUNT;
            if (judge->open & GUARANTEE_BIT(next))
                trials[count++] = plan_trial(judge, next, txns);
        }
        if (count == 2)
            parallel_run((struct job){run_trial, &trials[0]}, (struct job){run_trial, &trials[1]},
                         txns);
        else if (count)
            run_trial(&trials[0]);
        for (size_t i = 0; i < count; i++) {
            take_result(judge, &trials[i]);
            end_trial(&trials[i]);
        }
    }
}

/* A witness reads best from a read that missed a write. */
static void start_at_a_miss(edge_vector *edges)
{
    size_t turn = 0;
    while (turn < edges->count && edges->items[turn].type != EDGE_RW)
        turn++;
    edges_reverse(&(edge_vector){edges->items, turn, 0});
    edges_reverse(&(edge_vector){edges->items + turn, edges->count - turn, 0});
    edges_reverse(edges);
}

static void report(const struct judge *judge, enum guarantee guarantee)
{
    struct trial trial = plan_trial(judge, guarantee, judge->broken_within[guarantee]);
    struct path_finder finder;
    id_vector nodes = {0};
    edge_vector edges = {0};
    run_trial(&trial);
    path_finder_create(&finder, &trial.points.graph);
    path_find_cycle(&finder, &trial.components, &nodes);
    point_graph_explain(&trial.points, &nodes, &edges);
    start_at_a_miss(&edges);
    struct witness witness = witness_of_edges(edges.items, edges.count);
    witness.phenomenon = guarantee_phenomenon(guarantee);
    witness.violates = guarantee_and_stronger(guarantee);
    collect_phenomenon(judge->collector, &witness);
    path_finder_free(&finder);
    vector_free(&nodes);
    vector_free(&edges);
    end_trial(&trial);
}

/* Those for which the history has the times, or the order of its invocations. */
static level_set with_facts(const struct evidence *evidence)
{
    bool invoked = false;
    for (uint32_t txn = 0; !invoked && txn < evidence->txn_count; txn++)
        invoked = evidence->txns[txn].invoked;
    level_set set = 0;
    for (size_t i = 0; i < GUARANTEE_COUNT; i++)
        if (!guarantee_table[i].fresh ||
            (guarantee_table[i].scope == SNAPSHOT_STATEMENT ? evidence->timed : invoked))
            set |= GUARANTEE_BIT(i);
    return set;
}

static level_set and_weaker(level_set set)
{
    for (enum guarantee guarantee = 0; guarantee < GUARANTEE_COUNT; guarantee++)
        if (set & GUARANTEE_BIT(guarantee))
            set |= guarantee_and_weaker(guarantee);
    return set;
}

void judge_guarantees(const struct evidence *evidence, const struct version_order *order,
                      level_set wanted, struct collector *collector)
{
    struct findings *findings = collector->findings;
    uint64_t *tests = findings->coverage.guarantee_tests;
    enum read_kind *kinds = read_kinds_create(evidence, order, tests);
    const level_set facts = with_facts(evidence);
    struct judge judge = {.unbuilt = {.evidence = evidence, .order = order, .kinds = kinds},
                          .collector = collector,
                          .open = and_weaker(wanted) & facts};
    for (size_t i = 0; i < GUARANTEE_COUNT; i++) {
        const enum level level = guarantee_table[i].included_by;
        tests[i] = facts & GUARANTEE_BIT(i) ? tests[i] : 0;
        if ((level != LEVEL_COUNT && !(findings->violated & LEVEL_BIT(level))) ||
            (guarantee_table[i].scope == SNAPSHOT_NONE && !tests[i]))
            judge.open &= ~GUARANTEE_BIT(i);
    }
    findings->guarantees_checked = wanted;
    if (findings->violated & LEVEL_BIT(LEVEL_READ_COMMITTED)) {
        findings->violated |= GUARANTEES_ALL;
        judge.open = 0;
    }
    if (evidence->txn_count > BEGINNING)
        try_open(&judge, BEGINNING);
    try_open(&judge, evidence->txn_count);
    /* The weakest that is broken makes the plainest witness, and serves those that include it. */
    level_set unexplained = findings->judged & findings->violated & GUARANTEES_ALL;
    for (enum guarantee guarantee = 0; guarantee < GUARANTEE_COUNT; guarantee++)
        if (judge.broken_within[guarantee] && unexplained & guarantee_and_stronger(guarantee)) {
            report(&judge, guarantee);
            unexplained &= ~guarantee_and_stronger(guarantee);
        }
    free(kinds);
}
