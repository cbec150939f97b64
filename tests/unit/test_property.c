/* Holds the checker equal to the brute-force one on seeded random histories. */
#include "tests/support/brute.h"
#include "tests/support/histories.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <string.h>

#ifdef __SANITIZE_ADDRESS__
enum { HISTORIES = 20000 };
#else
enum { HISTORIES = 120000 };
#endif

/* POPCHECK_TEST_SEED tries other histories, and POPCHECK_TEST_HISTORIES more or fewer. */
static uint64_t setting(const char *name, uint64_t otherwise)
{
    const char *value = getenv(name);
    return value ? strtoull(value, NULL, 10) : otherwise;
}

static uint64_t history_count(void)
{
    return setting("POPCHECK_TEST_HISTORIES", HISTORIES);
}

struct trial {
    struct sketch sketch;
    struct brute brute;
    struct text text;
    struct history *history;
    struct findings *findings;
    bool timed; /* even if the workload has no times of itself */
    bool seen[ANOMALY_COUNT + PHENOMENON_COUNT];
};

#define agree(trial, condition, what) \
    ((condition)                      \
         ? (void)0                    \
         : test_fail(__FILE__, __LINE__, "%s: %s in\n%s", what, #condition, (trial)->text.bytes))

static void begin_trial(struct trial *trial, enum sketch_workload workload, uint64_t number)
{

    struct random random = random_stream(setting("POPCHECK_TEST_SEED", 1), number * 3 + workload);
    sketch_generate(&trial->sketch, &random, workload);
    for (int i = 0; trial->timed && i < trial->sketch.count; i++)
        trial->sketch.txns[i].timed = true;
    trial->sketch.buffered_writes &= !trial->timed; /* as a list, its own read would be dirty */
    text_truncate(&trial->text, 0);
    sketch_write(&trial->text, &trial->sketch);
    trial->history = history_of_text(trial->text.bytes);
    const enum level expected =
        trial->sketch.dirty_reads_expected ? LEVEL_READ_UNCOMMITTED : LEVEL_SNAPSHOT;
    trial->findings = check_history(
        trial->history, &(struct check_options){.expected = expected, .witnesses = 100});
    for (size_t i = 0; i < COUNT_OF(trial->seen); i++)
        trial->seen[i] |= i < ANOMALY_COUNT ? trial->findings->anomalies[i].count
                                            : trial->findings->phenomena[i - ANOMALY_COUNT].count;
    if (number % 20 == 0)
        assert_reports_well(trial->history, trial->findings);
}

static void end_trial(struct trial *trial)
{
    findings_free(trial->findings);
    history_free(trial->history);
}

static bool brute_saw(const struct trial *trial, enum phenomenon phenomenon)
{
    char name[64];
    snprintf(name, sizeof name, "*%s", phenomenon_name(phenomenon));
    return brute_count(&trial->brute, name);
}

static void compare_names(const struct trial *trial)
{
    for (size_t i = 0; i < ANOMALY_COUNT; i++) {
        const uint64_t count = trial->findings->anomalies[i].count;
        const int expected = brute_count(&trial->brute, anomaly_table[i].name);
        if (anomaly_table[i].subclass == SUBCLASS_MDA)
            agree(trial, !count || expected || i != ANOMALY_STEP_WAT, anomaly_table[i].name);
        else
            agree(trial, count == (uint64_t)expected, anomaly_table[i].name);
    }
    for (enum phenomenon phenomenon = 0; phenomenon < PHENOMENON_NONE; phenomenon++)
        if (!phenomenon_is_cycle(phenomenon) || phenomenon == PHENOMENON_G0)
            agree(trial,
                  !trial->findings->phenomena[phenomenon].count == !brute_saw(trial, phenomenon),
                  phenomenon_name(phenomenon));
    for (size_t level = 0; level < LEVEL_COUNT; level++)
        agree(trial,
              !(trial->findings->violated & LEVEL_BIT(level)) ==
                  !brute_violates(&trial->brute, level_names[level]),
              level_names[level]);
}

static int sketch_id(const struct trial *trial, uint32_t txn)
{
    return (int)trial->history->txns.items[txn].number;
}

static void assert_closed(const struct trial *trial, const edge_vector *edges)
{
    for (size_t i = 0; i < edges->count; i++)
        agree(trial, edges->items[i].to == edges->items[(i + 1) % edges->count].from, "a cycle");
}

/* Each edge of a cycle is one that the brute force has, and no transaction is passed twice. */
static void verify_cycle(const struct trial *trial, const struct witness *witness, int *shortest)
{
    unsigned passed = 0;
    assert_closed(trial, &witness->edges);
    for (size_t i = 0; i < witness->edges.count; i++) {
        const struct pop_edge *edge = &witness->edges.items[i];
        const int from = sketch_id(trial, edge->from), to = sketch_id(trial, edge->to);
        const struct sketch_txn *a = &trial->sketch.txns[from], *b = &trial->sketch.txns[to];
        agree(trial, !(passed >> from & 1), "a simple cycle");
        passed |= 1U << from;
        if (edge->type <= EDGE_RW)
            agree(trial, trial->brute.edges[from][to] >> edge->type & 1, "an edge");
        else
            agree(trial,
                  a->outcome == SKETCH_OK && a->completed < b->invoked &&
                      (edge->type == EDGE_REALTIME || a->client == b->client),
                  "an order");
        if (witness->anomaly != ANOMALY_NONE &&
            (!shortest[from] || (int)witness->edges.count < shortest[from]))
            shortest[from] = (int)witness->edges.count;
    }
}

static void verify_witnesses(const struct trial *trial)
{
    int shortest[SKETCH_TXNS] = {0};
    level_set witnessed = 0;
    for (size_t i = 0; i < COUNT_OF(trial->seen); i++) {
        const struct finding *finding = i < ANOMALY_COUNT
                                            ? &trial->findings->anomalies[i]
                                            : &trial->findings->phenomena[i - ANOMALY_COUNT];
        agree(trial, !finding->count == !finding->witnesses.count, "a witness for each name");
        for (size_t j = 0; j < finding->witnesses.count; j++) {
            witnessed |= finding->witnesses.items[j].violates;
            if (finding->witnesses.items[j].edges.count > 1)
                verify_cycle(trial, &finding->witnesses.items[j], shortest);
        }
    }
    agree(trial, witnessed == trial->findings->violated, "a witness for each level");
    uint64_t in_cycles = 0;
    for (int txn = 0; txn < trial->sketch.count; txn++) {
        in_cycles += trial->brute.shortest[txn] != 0;
        agree(trial, shortest[txn] == trial->brute.shortest[txn], "a shortest cycle through each");
    }
    agree(trial, in_cycles == trial->findings->coverage.in_cycles, "in_cycles");
}

/* Held to more than it promised, a server fails if it would whether or not reads prove commits. */
static void compare_above_promise(struct trial *trial)
{
    struct findings *findings = findings_of(trial->history, LEVEL_SNAPSHOT);
    const level_set lenient = LEVEL_BIT(LEVEL_READ_UNCOMMITTED) | LEVEL_BIT(LEVEL_NW);
    agree(trial, !((findings->violated ^ trial->findings->violated) & lenient),
          "the lenient levels");
    const bool proved = brute_violates(&trial->brute, "snapshot-isolation");
    trial->sketch.dirty_reads_expected = false;
    brute_check(&trial->brute, &trial->sketch);
    agree(trial,
          (findings->verdict == VERDICT_VIOLATED) ==
              (proved || brute_violates(&trial->brute, "snapshot-isolation")),
          "a level above the promise");
    findings_free(findings);
}

static struct trial *compare(enum sketch_workload workload, uint64_t count)
{
    struct trial *trial = memory_zeroed(1, sizeof *trial);
    for (uint64_t number = 0; number < count; number++) {
        begin_trial(trial, workload, number);
        brute_check(&trial->brute, &trial->sketch);
        compare_names(trial);
        verify_witnesses(trial);
        if (trial->sketch.dirty_reads_expected)
            compare_above_promise(trial);
        end_trial(trial);
    }
    text_free(&trial->text);
    return trial;
}

static void lists_agree(void **state)
{
    (void)state;
    struct trial *trial = compare(SKETCH_LISTS, history_count());
    for (size_t i = 0; i <= ANOMALY_STEP_IAT; i++)
        if (!trial->seen[i])
            fail_msg("no history showed %s", anomaly_table[i].name);
    for (size_t i = PHENOMENON_G1A; i < PHENOMENON_COUNT; i++)
        assert_true(trial->seen[ANOMALY_COUNT + i]);
    free(trial);
}

static void predicates_agree(void **state)
{
    (void)state;
    struct trial *trial = compare(SKETCH_PREDICATES, history_count() / 2);
    assert_true(trial->seen[ANOMALY_PHANTOM] && trial->seen[ANOMALY_PREDICATE_WRITE_SKEW]);
    assert_true(trial->seen[ANOMALY_COUNT + PHENOMENON_G2]);
    free(trial);
}

static int place_in(const struct sketch_list *list, int value)
{
    int place = list->length;
    while (place && list->values[place - 1] != value)
        place--;
    return place;
}

/* Rewrites the registers as lists in the sketch's known orders. Returns false if a write would not
 * follow what its transaction had read or written. */
static bool read_as_lists(const struct sketch *registers, struct sketch *lists)
{
    bool possible = true;
    *lists = *registers;
    for (struct sketch_txn *txn = lists->txns; txn < lists->txns + lists->count; txn++) {
        int last[SKETCH_KEYS] = {0};
        for (struct sketch_op *op = txn->ops; op < txn->ops + txn->count; op++) {
            const int value = op->value         ? op->value
                              : op->list.length ? op->list.values[op->list.length - 1]
                                                : 0;
            const int place = place_in(&lists->known_orders[op->key], value);
            possible &= !op->value || txn->outcome != SKETCH_OK || place > last[op->key];
            bool future = false;
            for (const struct sketch_op *later = op + 1; later < txn->ops + txn->count; later++)
                future |= value && later->key == op->key && later->value == value;
            last[op->key] = place && !future ? place : last[op->key];
            if (!op->value && (place || !value)) {
                op->list = lists->known_orders[op->key];
                op->list.length = place;
            } else if (!op->value) { /* aborted, or never written: it may hide any version */
                op->list = lists->known_orders[op->key];
                op->list.length = txn->final ? op->list.length : last[op->key];
                op->list.values[op->list.length++] = value;
            }
        }
    }
    return possible;
}

/* The levels that every order of the writes violates, from this place in this key's order on. */
static level_set violated_in_all_orders(struct trial *trial, int key, int place)
{
    if (key == SKETCH_KEYS) {
        struct sketch lists;
        if (!read_as_lists(&trial->sketch, &lists))
            return LEVELS_ALL;
        level_set violated = 0;
        brute_check(&trial->brute, &lists);
        for (size_t level = 0; level < LEVEL_COUNT; level++)
            violated |= brute_violates(&trial->brute, level_names[level]) ? LEVEL_BIT(level) : 0;
        return violated;
    }
    struct sketch_list *order = &trial->sketch.known_orders[key];
    if (place == order->length)
        return violated_in_all_orders(trial, key + 1, 0);
    level_set violated = LEVELS_ALL;
    for (int i = place; i < order->length && violated; i++) {
        const struct sketch_list before = *order;
        order->values[place] = before.values[i];
        order->values[i] = before.values[place];
        violated &= violated_in_all_orders(trial, key, place + 1);
        *order = before;
    }
    return violated;
}

static level_set truly_violated(struct trial *trial)
{
    for (const struct sketch_txn *txn = trial->sketch.txns;
         txn < trial->sketch.txns + trial->sketch.count; txn++)
        for (int i = 0; txn->outcome == SKETCH_OK && i < txn->count; i++) {
            struct sketch_list *order = &trial->sketch.known_orders[txn->ops[i].key];
            if (txn->ops[i].value)
                order->values[order->length++] = txn->ops[i].value;
        }
    return violated_in_all_orders(trial, 0, 0);
}

static void registers_agree_with_every_order(void **state)
{
    (void)state;
    struct trial *trial = memory_zeroed(1, sizeof *trial);
    int forced = 0;
    for (uint64_t number = 0; number < history_count() / 6; number++) {
        begin_trial(trial, SKETCH_REGISTERS, number);
        const level_set truth = truly_violated(trial), reported = trial->findings->violated;
        for (size_t level = 0; level < LEVEL_COUNT; level++)
            agree(trial, !((reported ^ truth) & LEVEL_BIT(level)), level_names[level]);
        agree(trial, !trial->findings->undecided && trial->findings->exact, "a proof");
        for (size_t i = 0; i < PHENOMENON_G1A; i++)
            for (size_t j = 0; j < trial->findings->phenomena[i].witnesses.count; j++) {
                const struct witness *witness = &trial->findings->phenomena[i].witnesses.items[j];
                assert_closed(trial, &witness->edges);
                for (size_t k = 0; k < witness->lemmas.count; k++, forced++)
                    assert_closed(trial, &witness->lemmas.items[k].cycle);
            }
        end_trial(trial);
    }
    assert_true(forced > 0);
    text_free(&trial->text);
    free(trial);
}

/* With times, an order may have dirty writes, and the paper's levels may stay undecided. */
static void timed_registers_claim_only_what_is_so(void **state)
{
    (void)state;
    struct trial *trial = memory_zeroed(1, sizeof *trial);
    uint64_t proved = 0;
    trial->timed = true;
    for (uint64_t number = 0; number < history_count() / 30; number++) {
        begin_trial(trial, SKETCH_REGISTERS, number);
        const struct findings *findings = trial->findings;
        const level_set wrong = (truly_violated(trial) ^ findings->violated) & ~findings->undecided;
        if (!findings->anomalies[ANOMALY_DIRTY_READ].count) /* as a list, that read shows more */
            agree(trial, !(wrong & LEVELS_OF_PAPER), "the paper's levels");
        agree(trial, !(findings->undecided & ~LEVELS_OF_PAPER), "the other levels");
        proved += !findings->undecided;
        end_trial(trial);
    }
    assert_true(proved > history_count() / 60);
    text_free(&trial->text);
    free(trial);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lists_agree),
        cmocka_unit_test(predicates_agree),
        cmocka_unit_test(registers_agree_with_every_order),
        cmocka_unit_test(timed_registers_claim_only_what_is_so),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
