#include "checker/models/decide.h"

#include "checker/models/prefix.h"
#include "checker/models/sight.h"
#include "checker/registers/overlaps.h"
#include "checker/registers/refutation.h"
#include "checker/registers/replay.h"

enum decision { DECISION_HOLDS, DECISION_VIOLATED, DECISION_OPEN };

struct decider {
    struct explainer *explainer;
    const struct evidence *evidence;
    const struct version_order *order;
    struct neighbours *neighbours;
    const struct repeats *repeats;
    struct findings *findings;
    uint64_t steps, budget; /* for a level that would prove the expected one; for the present one */
    uint64_t within_runs;   /* the pairs of writes that are ordered at every level */
    bool open;              /* some pair is not, or some read has several possible writers */
    uint32_t *ranks;        /* made when first needed */
    bool real_time;         /* some transaction began after another had ended */
    level_set tried, holding, violated;
    level_set counted; /* the levels whose forced orders were found */
    VECTOR(struct witness) witnesses;
};

/* A guess at when each transaction ran. Some files list one client after another. */
static uint32_t *guess_ranks(const struct evidence *evidence, bool real_time)
{
    const size_t clients =
        (evidence->lowering ? evidence->lowering->source : evidence->history)->clients.count;
    uint32_t *ranks = memory_zeroed(evidence->txn_count, sizeof *ranks);
    uint32_t *totals = memory_zeroed(clients, sizeof *totals);
    size_t changes = 0;
    for (uint32_t id = 0, client = NONE; id < evidence->txn_count; id++)
        if (evidence->live[id]) {
            changes += evidence->txns[id].client != client;
            client = evidence->txns[id].client;
            ranks[id] = totals[client]++;
        }
    const bool by_client = changes <= clients && !real_time;
    for (uint32_t id = 0; id < evidence->txn_count; id++)
        ranks[id] = by_client ? (uint32_t)(((uint64_t)ranks[id] + 1) * evidence->txn_count /
                                           (totals[evidence->txns[id].client] + 1))
                              : id;
    free(totals);
    return ranks;
}

static void start_solver(struct decider *decider, struct solver *solver, const struct graph *graph)
{
    if (!decider->ranks)
        decider->ranks = guess_ranks(decider->evidence, decider->real_time);
    solver_create(solver, graph, decider->ranks, decider->budget);
}

/* The next search starts from the order in which this one ended. */
static enum decision result_of(struct decider *decider, const struct forcing *forcing,
                               struct solver *solver, enum solver_answer answer)
{
    const struct dag *dag = &solver->dag;
    for (uint32_t node = dag->count, rank = 0; (node = dag->chain[FORWARD][node]) != dag->count;)
        if (graph_txn(&forcing->graph, node) != NONE)
            decider->ranks[graph_txn(&forcing->graph, node)] = rank++;
    if (answer != SOLVER_REFUTED)
        return answer == SOLVER_ORDERED ? DECISION_HOLDS : DECISION_OPEN;
    vector_push(&decider->witnesses, prove_refutation(decider->explainer, forcing, solver));
    return DECISION_VIOLATED;
}

static enum replay_result verify(const struct decider *decider, const struct graph *graph,
                                 const struct dag *dag)
{
    id_vector nodes = {0};
    for (uint32_t node = dag->count; (node = dag->chain[FORWARD][node]) != dag->count;)
        vector_push(&nodes, node);
    const enum replay_result result = replay_order(decider->evidence, graph, &nodes);
    vector_free(&nodes);
    return result;
}

/* The graph of repeatable read has no edge to a scan that missed a row, but G1c counts those. */
static bool keeps_read_committed(const struct decider *decider, const struct graph *ordered,
                                 const struct dag *dag)
{
    const struct evidence *evidence = decider->evidence;
    uint32_t *last_writer = memory_ids(evidence->key_count);
    struct graph graph;
    graph_create(&graph, evidence, decider->order, decider->neighbours, LEVEL_READ_COMMITTED);
    for (uint32_t node = dag->count; (node = dag->chain[FORWARD][node]) != dag->count;) {
        const uint32_t id = graph_txn(ordered, node);
        for (uint32_t i = 0; id != NONE && evidence->live[id] && i < evidence->txns[id].op_count;
             i++) {
            const struct op *op = &evidence->ops[evidence->txns[id].first_op + i];
            if (op->kind != OP_WRITE || last_writer[op->key] == id)
                continue;
            if (last_writer[op->key] != NONE)
                graph_push_edge(&graph, last_writer[op->key], id);
            last_writer[op->key] = id;
        }
    }
    struct components components;
    components_create(&components, &graph);
    const bool kept = !components.any_cycle;
    components_free(&components);
    graph_free(&graph);
    free(last_writer);
    return kept;
}

/* An order without dirty writes that keeps this level keeps these of the paper's too. */
static level_set papers_kept_by(enum level level)
{
    return level_and_stronger(LEVEL_SERIALIZABLE) & LEVEL_BIT(level) ? LEVELS_OF_PAPER
           : level_and_stronger(LEVEL_SNAPSHOT) & LEVEL_BIT(level)
               ? LEVELS_OF_PAPER & ~LEVEL_BIT(LEVEL_NA)
               : 0;
}

static enum decision order_registers_in(struct decider *decider, const struct forcing *forcing,
                                        enum level level)
{
    const struct graph *graph = &forcing->graph;
    const level_set papers = papers_kept_by(level) & ~decider->violated & ~decider->holding;
    struct solver solver;
    struct overlaps overlaps;
    start_solver(decider, &solver, graph);
    overlaps_create(&overlaps, decider->evidence, decider->order, graph, decider->repeats);
    enum decision result =
        result_of(decider, forcing, &solver, solver_run(&solver, overlaps_find, &overlaps));
    if (result == DECISION_HOLDS && graph->rules.items_only && decider->evidence->lowering &&
        !keeps_read_committed(decider, graph, &solver.dag))
        result = DECISION_OPEN;
    if (result == DECISION_HOLDS && graph->rules.last_type == EDGE_RW) {
        enum replay_result replay = verify(decider, graph, &solver.dag);
        result = replay == REPLAY_WRONG ? DECISION_OPEN : DECISION_HOLDS;
        overlaps_forbid_dirty_writes(&overlaps);
        if (replay == REPLAY_DIRTY_WRITES && papers &&
            solver_run(&solver, overlaps_find, &overlaps) == SOLVER_ORDERED)
            replay = verify(decider, graph, &solver.dag);
        decider->holding |= replay == REPLAY_CLEAN ? papers : 0;
    }
    overlaps_free(&overlaps);
    solver_free(&solver);
    return result;
}

/* Whole runs are put in order first, or a write would leave a long one by a step in each pass. */
static enum decision search_sight_in_any_order(struct decider *decider,
                                               const struct forcing *forcing)
{
    const struct graph *graph = &forcing->graph;
    struct solver solver;
    enum solver_answer answer = SOLVER_ORDERED;
    start_solver(decider, &solver, graph);
    if (overlaps_apply(graph->rules)) {
        struct overlaps overlaps;
        overlaps_create(&overlaps, decider->evidence, decider->order, graph, decider->repeats);
        answer = solver_run(&solver, overlaps_find, &overlaps);
        overlaps_free(&overlaps);
    }
    if (answer == SOLVER_ORDERED) {
        struct sight_search search;
        sight_create(&search, decider->evidence, decider->order, graph->rules, solver.dag.labels,
                     &solver.dag.work);
        answer = solver_run(&solver, sight_find, &search);
        sight_free(&search);
    }
    const enum decision result = result_of(decider, forcing, &solver, answer);
    solver_free(&solver);
    return result;
}

static enum decision search_sight_in_known_order(struct decider *decider,
                                                 const struct forcing *forcing)
{
    const uint32_t count = forcing->graph.node_count;
    uint64_t *labels = memory_resize(NULL, count, sizeof *labels), work = 0;
    for (uint32_t place = 0; place < count; place++)
        labels[forcing->components.nodes[place]] = place + 1;
    struct sight_search search;
    sight_create(&search, decider->evidence, decider->order, forcing->graph.rules, labels, &work);
    sight_order_versions(&search);
    enum decision result = DECISION_HOLDS;
    for (uint32_t txn = 0; txn < decider->evidence->txn_count && result == DECISION_HOLDS; txn++)
        result = work > decider->budget          ? DECISION_OPEN
                 : sight_find_miss(&search, txn) ? DECISION_VIOLATED
                                                 : DECISION_HOLDS;
    if (result == DECISION_VIOLATED)
        vector_push(&decider->witnesses, prove_conflict(decider->explainer, forcing, &search.hops));
    sight_free(&search);
    free(labels);
    return result;
}

/* The share that is reported belongs to a level that vouches for the expected one. */
static void count_forced_pairs(struct decider *decider, enum level level, uint64_t pairs)
{
    struct findings *findings = decider->findings;
    const level_set vouching = level_and_stronger(findings->expected);
    if (!decider->counted || (LEVEL_BIT(level) & vouching && !(decider->counted & vouching))) {
        findings->coverage.ordered_write_pairs = decider->within_runs + pairs;
        findings->order_level = level;
    }
    decider->counted |= LEVEL_BIT(level);
}

/* Only a graph with read-write edges forces anything. */
static void build_graph(struct decider *decider, struct forcing *forcing, enum level level)
{
    neighbours_restore(decider->neighbours, decider->evidence, decider->order);
    if (level_rules[level].last_type == EDGE_RW) {
        forcing_create(forcing, decider->evidence, decider->order, decider->neighbours, level);
        return;
    }
    *forcing = (struct forcing){.evidence = decider->evidence, .order = decider->order};
    if (level_rules[level].sight == SIGHT_PREFIX)
        prefix_graph_create(&forcing->graph, decider->evidence, decider->order,
                            decider->neighbours);
    else
        graph_create(&forcing->graph, decider->evidence, decider->order, decider->neighbours,
                     level);
    overwrites_add(&forcing->overwrites, decider->evidence, decider->order, &forcing->graph);
    components_create(&forcing->components, &forcing->graph);
}

static enum decision search(struct decider *decider, enum level level)
{
    const enum sight sight = level_rules[level].sight;
    const enum edge_type last_type = level_rules[level].last_type;
    struct forcing forcing;
    enum decision result = DECISION_VIOLATED;
    const enum level expected = decider->findings->expected;
    const bool vouches = LEVEL_BIT(level) & level_and_stronger(expected) &&
                         !(decider->holding & level_and_stronger(expected));
    decider->budget = vouches ? decider->steps : decider->steps / DECIDE_OTHERS_DIVISOR;
    build_graph(decider, &forcing, level);
    if (forcing.components.any_cycle) {
        vector_push(&decider->witnesses, prove_violation(decider->explainer, &forcing));
    } else if (sight == SIGHT_ANY && last_type != EDGE_RW && !decider->repeats->reads.count) {
        result = DECISION_HOLDS; /* any order of the dependencies serves */
    } else if (last_type == EDGE_WW) {
        result = DECISION_OPEN; /* no search picks the writers of hidden reads at this level */
    } else if (sight == SIGHT_ANY || sight == SIGHT_PREFIX) {
        result = decider->open ? order_registers_in(decider, &forcing, level) : DECISION_HOLDS;
    } else {
        result = decider->open ? search_sight_in_any_order(decider, &forcing)
                               : search_sight_in_known_order(decider, &forcing);
        if (result == DECISION_HOLDS && decider->repeats->reads.count)
            result = DECISION_OPEN; /* it has not seen the hidden reads */
    }
    if (result != DECISION_VIOLATED && last_type == EDGE_RW)
        count_forced_pairs(decider, level, forcing.ordered_pairs);
    forcing_free(&forcing);
    return result;
}

/* For one that no stronger level's order has proved. No order is then searched for dirty writes. */
static enum decision judge_paper_level(struct decider *decider, enum level level)
{
    if (!decider->open && !decider->repeats->any)
        return DECISION_HOLDS;
    if (level == LEVEL_NA || decider->repeats->any)
        return !decider->open && decider->holding & LEVEL_BIT(LEVEL_SERIALIZABLE) ? DECISION_HOLDS
                                                                                  : DECISION_OPEN;
    const bool stable = decider->holding & level_and_stronger(LEVEL_CURSOR) &&
                        !decider->findings->phenomena[PHENOMENON_INTERNAL].count;
    enum decision result = DECISION_HOLDS;
    if (level == LEVEL_NPA) /* it adds only phantoms, which have no open order */
        result = decider->holding & LEVEL_BIT(LEVEL_NRW_SIMPLE) ? DECISION_HOLDS : DECISION_OPEN;
    else if (level_rules[level].sight == SIGHT_ANY
                 ? decider->violated & LEVEL_BIT(LEVEL_READ_COMMITTED)
                 : !stable)
        result = search(decider, level);
    return result == DECISION_HOLDS && decider->evidence->timed ? DECISION_OPEN : result;
}

static enum decision judge_level(struct decider *decider, enum level level)
{
    const struct graph_rules rules = level_rules[level];
    if (LEVEL_BIT(level) & LEVELS_OF_PAPER)
        return judge_paper_level(decider, level);
    if (rules.sight != SIGHT_ANY)
        return search(decider, level);
    if (rules.items_only && !decider->evidence->lowering &&
        !(decider->violated & LEVEL_BIT(LEVEL_SERIALIZABLE)))
        return DECISION_OPEN; /* that was the same search */
    return decider->open ? search(decider, level) : DECISION_HOLDS;
}

/* The weakest level that is the same as this one in a history without real time. */
static enum level without_real_time(enum level level)
{
    const struct graph_rules rules = level_rules[level];
    enum level same = 0;
    while (same < level &&
           !(rules.order == ORDER_REALTIME && level_rules[same].order == ORDER_CLIENT &&
             level_rules[same].last_type == rules.last_type &&
             level_rules[same].split == rules.split && level_rules[same].sight == rules.sight))
        same++;
    return same;
}

static void decide(struct decider *decider, enum level level)
{
    const enum level same = decider->real_time ? level : without_real_time(level);
    const level_set above = level_and_stronger(same), both = LEVEL_BIT(level) | LEVEL_BIT(same);
    if ((decider->violated | decider->tried) & LEVEL_BIT(level))
        return;
    const enum decision result =
        decider->holding & level_and_stronger(level) ? DECISION_HOLDS : judge_level(decider, same);
    decider->tried |= both;
    decider->holding |= result == DECISION_HOLDS ? both : 0;
    if (result == DECISION_VIOLATED)
        decider->violated |= vector_last(&decider->witnesses).violates |= above;
}

/* The levels with a graph go strongest first, since one that holds clears all below it. The rest go
 * weakest first, since those are the cheap ones, and one that is violated settles all above it. */
static void decide_all(struct decider *decider)
{
    for (enum level level = LEVEL_COUNT; level-- > 0;)
        if (!(LEVEL_BIT(level) & LEVELS_OF_PAPER) && level_rules[level].sight == SIGHT_ANY)
            decide(decider, level);
    for (enum level level = 0; level < LEVEL_COUNT; level++)
        decide(decider, level);
}

static size_t size_of(const struct witness *witness)
{
    size_t edges = witness->edges.count;
    for (size_t i = 0; i < witness->lemmas.count; i++)
        edges += witness->lemmas.items[i].cycle.count;
    for (size_t i = 0; i < witness->cases.count; i++)
        edges += witness->cases.items[i].count;
    return edges;
}

/* Another witness may prove all that this one does. It stays if it is forbidden and far shorter. */
static bool is_needed(const struct decider *decider, size_t index)
{
    const struct witness *witness = &decider->witnesses.items[index];
    for (size_t i = 0; i < decider->witnesses.count; i++) {
        const struct witness *other = &decider->witnesses.items[i];
        if (i != index && !(witness->violates & ~other->violates) &&
            !(findings_forbid(decider->findings, witness) && 4 * size_of(witness) < size_of(other)))
            return false;
    }
    return true;
}

static void report_witnesses(struct decider *decider)
{
    struct witness *witnesses = decider->witnesses.items;
    for (size_t i = 0; i < decider->witnesses.count; i++)
        if (!is_needed(decider, i)) {
            witness_free(&witnesses[i]);
            witnesses[i].violates = 0;
        }
    for (size_t i = decider->witnesses.count; i-- > 0;)
        if (witnesses[i].violates) {
            collect_phenomenon(decider->explainer->collector, &witnesses[i]);
            vector_free(&witnesses[i].edges);
        }
    vector_free(&decider->witnesses);
}

/* A read was tied to the one writer that read committed allows. The levels that allow more may hold
 * with another, unless the data is damaged. */
static level_set doubt_lenient_levels(struct findings *findings)
{
    const level_set lenient = LEVEL_BIT(LEVEL_READ_UNCOMMITTED) | LEVEL_BIT(LEVEL_NW);
    if (!(findings->violated & LEVEL_BIT(LEVEL_READ_COMMITTED)) ||
        findings->phenomena[PHENOMENON_GARBAGE_READ].count ||
        findings->phenomena[PHENOMENON_OWN_WRITE_MISSED].count)
        return 0;
    findings_acquit(findings, lenient);
    return lenient;
}

void decide_levels(struct explainer *explainer, struct neighbours *neighbours,
                   const struct repeats *repeats, uint64_t steps)
{
    struct findings *findings = explainer->collector->findings;
    const struct evidence *evidence = explainer->finder.evidence;
    const struct coverage *coverage = &findings->coverage;
    struct decider decider = {
        .explainer = explainer,
        .evidence = evidence,
        .order = explainer->finder.order,
        .neighbours = neighbours,
        .repeats = repeats,
        .findings = findings,
        .steps =
            steps ? steps : DECIDE_BASE_STEPS + DECIDE_STEPS_PER_OP * (uint64_t)evidence->op_count,
        .within_runs = coverage->ordered_write_pairs,
        .open = coverage->ordered_write_pairs < coverage->write_pairs || repeats->reads.count,
        .violated = findings->violated,
    };
    for (uint32_t txn = evidence->txn_count; !decider.real_time && txn-- > 0;)
        decider.real_time = evidence->txns[txn].after;
    decide_all(&decider);
    report_witnesses(&decider);
    free(decider.ranks);
    for (enum level level = 0; level < LEVEL_COUNT; level++)
        if (!(decider.holding & level_and_stronger(level)))
            findings->undecided |= LEVEL_BIT(level);
    for (size_t i = 0; decider.open && i < GUARANTEE_COUNT; i++) {
        const enum level level = guarantee_table[i].included_by;
        if (level == LEVEL_COUNT || !(decider.holding & LEVEL_BIT(level)))
            findings->undecided |= GUARANTEE_BIT(i);
    }
    if (repeats->any)
        findings->undecided |= doubt_lenient_levels(findings);
}

void decide_exactness(struct findings *findings)
{
    findings->undecided &= ~findings->violated & (LEVELS_ALL | findings->guarantees_checked);
    for (size_t i = 0; i < GUARANTEE_COUNT; i++)
        if (findings_result(findings, i) != GUARANTEE_KEPT)
            findings->undecided &= ~GUARANTEE_BIT(i);
    findings->exact = !(findings->undecided & (findings->judged | (LEVELS_ALL & ~LEVELS_OF_PAPER)));
}
