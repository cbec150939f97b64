/* Registers whose orders only a search can settle, against a brute force that runs every
 * interleaving on a store. */
#include "base/random.h"
#include "checker/solver/dag.h"
#include "reports/report.h"
#include "tests/support/histories.h"
#include "tests/support/test.h"

#ifdef __SANITIZE_ADDRESS__
enum { HISTORIES = 1500 };
#else
enum { HISTORIES = 6000 };
#endif
enum { TXNS = 7, KEYS = 12 };

/* A transaction's reads come before its writes. A read of 0 finds the initial state. */
struct plan {
    int count, keys;
    int reads[TXNS][KEYS], writes[TXNS][KEYS]; /* values, or -1 */
    int client[TXNS];
};

struct model {
    enum level level;
    bool snapshots, lost_updates, sessions;
};

struct store {
    int values[KEYS];
    unsigned begun, committed, doomed;
};

static int pick(struct random *random, int bound)
{
    return (int)random_below(random, (uint32_t)bound);
}

/* Each key has a few blind writers, and readers that the hidden order puts after their writer. */
static void make_plan(struct plan *plan, struct random *random, bool repeats)
{
    int order[TXNS] = {0};
    memset(plan, -1, sizeof *plan);
    plan->count = 5 + pick(random, TXNS - 4);
    plan->keys = 2 + pick(random, repeats ? 5 : KEYS - 1);
    const int clients = 2 + pick(random, 8), layered = pick(random, 2);
    for (int i = 0; i < plan->count; i++) {
        const int place = pick(random, i + 1);
        order[i] = order[place];
        order[place] = i;
        plan->client[i] = pick(random, clients);
    }
    const int writers = layered ? 4 : plan->count, first_reader = layered ? 4 : 0;
    for (int key = 0; key < plan->keys; key++) {
        for (int i = 0, count = 2 + pick(random, repeats ? 3 : 1); i < count; i++)
            plan->writes[order[pick(random, writers)]][key] = 1 + (repeats ? pick(random, 2) : i);
        for (int i = 0; i < writers; i++) {
            const int reader = first_reader + pick(random, plan->count - first_reader);
            if (reader > i && plan->writes[order[i]][key] > 0)
                plan->reads[order[reader]][key] = plan->writes[order[i]][key];
        }
        if (!pick(random, 12))
            plan->reads[pick(random, plan->count)][key] = 0;
    }
}

static void write_plan(struct text *text, const struct plan *plan)
{
    for (int txn = 0; txn < plan->count; txn++)
        for (int i = 0; i < 2 * plan->keys; i++) {
            const int key = i % plan->keys, reads = i < plan->keys;
            const int value = reads ? plan->reads[txn][key] : plan->writes[txn][key];
            if (value >= 0)
                text_format(text, "%c(%d,%d,%d,%d)\n", reads ? 'r' : 'w', key, value,
                            plan->client[txn], txn);
        }
}

static bool is_idle(const struct plan *plan, int txn)
{
    bool idle = true;
    for (int key = 0; key < plan->keys; key++)
        idle &= plan->reads[txn][key] < 0 && plan->writes[txn][key] < 0;
    return idle;
}

static bool begin(const struct plan *plan, struct model model, struct store *store, int txn)
{
    for (int key = 0; key < plan->keys; key++)
        if (plan->reads[txn][key] >= 0 && plan->reads[txn][key] != store->values[key])
            return false;
    for (int other = 0; model.sessions && other < txn; other++)
        if (plan->client[other] == plan->client[txn] && !(store->committed >> other & 1))
            return false;
    store->begun |= 1U << txn;
    return true;
}

static void commit(const struct plan *plan, struct model model, struct store *store, int txn)
{
    store->committed |= 1U << txn;
    for (int key = 0; key < plan->keys; key++) {
        if (plan->writes[txn][key] < 0)
            continue;
        store->values[key] = plan->writes[txn][key];
        for (int other = 0; !model.lost_updates && other < plan->count; other++)
            if (plan->writes[other][key] >= 0)
                store->doomed |= store->begun & ~store->committed & 1U << other;
    }
}

static bool can_finish(const struct plan *plan, struct model model, struct store store,
                       struct map *tried)
{
    if (store.doomed || map_add(tried, map_hash(&store, sizeof store), 0) != NONE)
        return false;
    for (int txn = 0; txn < plan->count; txn++) {
        struct store next = store;
        const bool begun = store.begun >> txn & 1;
        if (store.committed >> txn & 1 || (!begun && !begin(plan, model, &next, txn)))
            continue;
        if (begun || !model.snapshots)
            commit(plan, model, &next, txn);
        if (can_finish(plan, model, next, tried))
            return true;
    }
    return store.committed == (1U << plan->count) - 1;
}

static bool keeps(const struct plan *plan, struct model model)
{
    struct store store = {0};
    struct map tried = {0};
    for (int txn = 0; txn < plan->count; txn++)
        store.begun = store.committed |= (unsigned)is_idle(plan, txn) << txn;
    const bool kept = can_finish(plan, model, store, &tried);
    map_free(&tried);
    return kept;
}

/* The suppositions that the cycle cites. It must be closed, and cite nothing that is not there. */
static uint64_t cited_by(const struct witness *witness, const edge_vector *cycle)
{
    uint64_t cited = 0;
    for (size_t i = 0; i < cycle->count; i++) {
        const uint32_t lemma = cycle->items[i].lemma;
        assert_int_equal(cycle->items[i].to, cycle->items[(i + 1) % cycle->count].from);
        assert_true(lemma == NONE || lemma < witness->lemmas.count + witness->suppositions.count);
        if (lemma != NONE && lemma >= witness->lemmas.count)
            cited |= UINT64_C(1) << (lemma - witness->lemmas.count);
    }
    return cited;
}

/* Whether every way to go on choosing, from this supposition on, closes one of the cycles. */
static bool cases_cover(const struct witness *witness, size_t first, uint64_t chosen)
{
    const struct supposition *all = witness->suppositions.items;
    bool covered = !(cited_by(witness, &witness->edges) & ~chosen);
    for (size_t i = 0; i < witness->cases.count; i++)
        covered |= !(cited_by(witness, &witness->cases.items[i]) & ~chosen);
    if (covered || first == witness->suppositions.count)
        return covered;
    size_t end = first;
    while (end < witness->suppositions.count && all[end].choice == all[first].choice)
        end++;
    for (size_t i = first; i < end; i++)
        if (!cases_cover(witness, end, chosen | UINT64_C(1) << i))
            return false;
    return true;
}

/* Returns how many are proofs by cases. */
static int verify_proofs(const struct findings *findings)
{
    int by_cases = 0;
    for (size_t i = 0; i < PHENOMENON_FIRST_GUARANTEE; i++)
        for (size_t j = 0; j < findings->phenomena[i].witnesses.count; j++) {
            const struct witness *witness = &findings->phenomena[i].witnesses.items[j];
            assert_in_range(witness->suppositions.count, 0, 64);
            assert_true(cases_cover(witness, 0, 0));
            for (size_t k = 0; k < witness->lemmas.count; k++)
                assert_int_equal(cited_by(witness, &witness->lemmas.items[k].cycle), 0);
            by_cases += witness->suppositions.count != 0;
        }
    return by_cases;
}

static void compare(bool repeats)
{
    static const struct model models[] = {
        {LEVEL_PREFIX, true, true, false},
        {LEVEL_SNAPSHOT, true, false, false},
        {LEVEL_SERIALIZABLE, false, false, false},
        {LEVEL_SESSION_SNAPSHOT, true, false, true},
        {LEVEL_SESSION_SERIALIZABLE, false, false, true},
    };
    const char *count = getenv("POPCHECK_TEST_HISTORIES"), *seed = getenv("POPCHECK_TEST_SEED");
    int by_cases = 0, kept[COUNT_OF(models)] = {0}, total = 0;
    for (; total < (count ? strtol(count, NULL, 10) : HISTORIES); total++) {
        struct random random =
            random_stream(seed ? strtoull(seed, NULL, 10) : 1, 2 * (uint64_t)total + repeats);
        struct plan plan;
        struct text text = {0};
        make_plan(&plan, &random, repeats);
        write_plan(&text, &plan);
        struct history *history = history_of_text(text.bytes);
        struct findings *findings = findings_of(history, LEVEL_SERIALIZABLE);
        for (size_t i = 0; i < COUNT_OF(models); i++) {
            const bool truth = keeps(&plan, models[i]);
            const level_set level = LEVEL_BIT(models[i].level);
            if (truth == !!(findings->violated & level) || findings->undecided & level)
                fail_msg("%s should be %d in\n%s", level_names[models[i].level], truth, text.bytes);
            kept[i] += truth;
        }
        assert_true(repeats || !findings->undecided);
        const int proofs = verify_proofs(findings);
        if (proofs)
            assert_reports_well(history, findings);
        by_cases += proofs;
        findings_free(findings);
        history_free(history);
        text_free(&text);
    }
    print_message("%d of %d are serializable; %d proofs by cases\n", kept[2], total, by_cases);
    for (size_t i = 0; i < COUNT_OF(models); i++)
        assert_in_range(kept[i], total / 10, total - total / 20);
    assert_true(by_cases > 0 || !repeats);
}

static void values_of_their_own_agree(void **state)
{
    (void)state;
    compare(false);
}

static void repeated_values_agree(void **state)
{
    (void)state;
    compare(true);
}

/* Transactions 1 and 2 write key 1, and 3 and 4 write key 2. Each value has a reader, which has
 * also seen both writers of the other key. Any one order is harmless, but no two go together. */
static const char crossed[] = "w(1,1,1,1) w(11,1,1,1) w(1,2,2,2) w(12,1,2,2)\n"
                              "w(2,1,3,3) w(13,1,3,3) w(2,2,4,4) w(14,1,4,4)\n"
                              "r(1,1,5,5) r(13,1,5,5) r(14,1,5,5)\n"
                              "r(1,2,6,6) r(13,1,6,6) r(14,1,6,6)\n"
                              "r(2,1,7,7) r(11,1,7,7) r(12,1,7,7)\n"
                              "r(2,2,8,8) r(11,1,8,8) r(12,1,8,8)\n";

static void assert_report_has(const char *input, struct check_options options,
                              const char *const *parts)
{
    struct history *history = history_of_text(input);
    struct findings *findings = check_history(history, &options);
    struct text text = {0};
    report_text(&text, history, findings, &(struct report_options){0});
    report_json(&text, history, findings);
    for (; *parts; parts++)
        assert_contains(text.bytes, *parts);
    verify_proofs(findings);
    text_free(&text);
    findings_free(findings);
    history_free(history);
}

static void a_violation_may_need_both_sides_of_a_choice(void **state)
{
    (void)state;
    assert_report_has(crossed, (struct check_options){.expected = LEVEL_SNAPSHOT},
                      (const char *[]){"VIOLATED", "G-nonadjacent", "closes one of 4 cycles",
                                       "Either order 3: In ", "Case 4:", "\"choice\": 2",
                                       "\"parallel-snapshot-isolation\": true", "\"prefix\": false",
                                       NULL});
}

static void past_the_budget_nothing_is_claimed(void **state)
{
    (void)state;
    assert_report_has(crossed, (struct check_options){.expected = LEVEL_SNAPSHOT, .steps = 1},
                      (const char *[]){"NONE FOUND", "\"reason\": \"none found\"",
                                       "\"exact\": false", "None found  cursor-stability,", NULL});
    assert_report_has(crossed, (struct check_options){.expected = LEVEL_READ_COMMITTED, .steps = 1},
                      (const char *[]){"HOLDS  read-committed", "\"exact\": false", NULL});
}

static void a_repeated_value_is_wrong_only_if_every_writer_is(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"w(1,5,1,-1) w(1,5,2,2) r(1,5,3,3)", "HOLDS", "\"exact\": true"},
        {"w(1,5,1,1) w(1,5,2,2) r(1,5,2,2) w(1,6,2,2) r(1,5,3,3)", "HOLDS", "\"exact\": true"},
        {"w(1,5,1,-1) w(1,5,2,-1) r(1,5,3,3) r(1,5,4,-1)", "VIOLATED", "G1a"},
        {"w(1,5,1,1) w(1,6,1,1) w(1,5,2,2) w(1,7,2,2) r(1,5,3,3)", "VIOLATED", "G1b"},
        {"w(1,5,1,1) w(1,5,2,2) w(1,6,3,3) r(1,5,3,3)", "VIOLATED", "internal"},
        {"r(1,5,1,1) w(1,5,1,1) w(1,5,1,1)", "VIOLATED", "future-read"},
        {"w(1,5,1,1) w(1,5,2,2) r(1,0,3,3) r(1,5,3,3)", "HOLDS", "\"read-atomic\": false"},
        {"r(1,5,1,1) w(1,5,1,1) r(1,5,2,2) w(1,5,2,2) r(1,5,3,3) w(1,5,3,3)", "VIOLATED",
         "In x, the 5 that T1 read is"},
        /* At read uncommitted, both may have read the aborted write. */
        {"w(1,5,1,-1) r(1,5,2,2) w(1,6,2,2) r(1,6,3,3) w(1,5,3,3)", "VIOLATED",
         "None found  read-uncommitted, nw"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_report_has(cases[i][0], (struct check_options){.expected = LEVEL_READ_COMMITTED},
                          (const char *[]){cases[i][1], cases[i][2], NULL});
}

static void reads_after_own_writes_can_close_a_cycle_of_writes(void **state)
{
    (void)state;
    const struct check_options options = {.expected = LEVEL_READ_UNCOMMITTED};
    assert_report_has("w(1,1,1,1) w(1,2,2,2) r(1,1,2,2) w(1,3,2,2)", options,
                      (const char *[]){"VIOLATED", "G0", "after that write of its own", NULL});
    assert_report_has("w(1,1,1,1) w(1,2,2,2) r(1,1,2,2)", options,
                      (const char *[]){"HOLDS  read-uncommitted", NULL});
}

static void assert_log_reports(const char *lines, enum level level, const char *const *parts)
{
    struct text log = {0};
    text_format(&log, "popcheck history 1\n%s\nend\n", lines);
    assert_report_has(log.bytes, (struct check_options){.expected = level}, parts);
    text_free(&log);
}

static void a_final_read_shows_the_last_write(void **state)
{
    (void)state;
    assert_log_reports("ok 1 1 nil | w :x 1\nok 2 2 nil | w :x 2\nok 3 3 nil final | r :x 1",
                       LEVEL_SERIALIZABLE, (const char *[]){"HOLDS", NULL});
    assert_log_reports(
        "ok 1 1 nil | w :x 1 | w :y 1\nok 2 2 nil | w :x 2 | w :y 2\n"
        "ok 3 3 nil final | r :x 1 | r :y 2",
        LEVEL_READ_UNCOMMITTED,
        (const char *[]){"VIOLATED", "G0", "since #3, a final read, shows it", NULL});
    assert_log_reports("ok 1 1 nil | w :x 1 | w :y 1\nok 2 2 nil | r :y 1 | w :x 2\n"
                       "ok 3 3 nil final | r :x 1",
                       LEVEL_READ_COMMITTED, (const char *[]){"VIOLATED", "G1c", NULL});
    assert_log_reports("ok 1 1 nil | w :x 1\nok 2 2 nil | r :x nil | w :x 2\n"
                       "ok 3 3 nil final | r :x 2",
                       LEVEL_CURSOR, (const char *[]){"VIOLATED", "G-single", NULL});
    /* A write that was not acknowledged may have come after the final read. */
    assert_log_reports("ok 1 1 nil | w :x 1 | w :y 1\ninfo 2 2 nil | w :x 2 | w :y 2\n"
                       "ok 3 3 nil final | r :x 1\nok 4 4 nil | r :y 2 | r :x 2\n"
                       "ok 5 5 nil final | r :y 2",
                       LEVEL_SERIALIZABLE, (const char *[]){"HOLDS", NULL});
}

/* Transaction 2 found the row that 1 deletes, and then missed it. If its write of x came first,
 * that is G1c; if it came last, a cycle without a predicate edge. */
static void repeatable_read_needs_an_order_that_keeps_read_committed(void **state)
{
    (void)state;
    assert_log_reports("ok 1 1 nil | w :x 1 | leave :P :a\n"
                       "ok 2 2 nil | scan :P [:a] | w :x 2 | scan :P []",
                       LEVEL_REPEATABLE_READ, (const char *[]){"NONE FOUND", NULL});
    assert_log_reports("ok 1 1 nil | w :x 1 | enter :P :a\n"
                       "ok 2 2 nil | scan :P [] | w :x 2 | scan :P [:a]",
                       LEVEL_REPEATABLE_READ, (const char *[]){"HOLDS", NULL});
}

/* Each arc moves a node into the same gap, which soon has no label left. */
static void an_order_makes_room_for_itself(void **state)
{
    (void)state;
    enum { NODES = 400, MIDDLE = 10 };
    static const uint32_t zeros[2 * NODES + 1];
    uint32_t ranks[NODES];
    for (uint32_t node = 0; node < NODES; node++)
        ranks[node] = node;
    const struct graph graph = {
        .stride = 1, .txn_count = NODES, .node_count = NODES, .first = zeros, .sources = zeros};
    struct dag dag;
    dag_create(&dag, &graph, ranks);
    for (uint32_t node = MIDDLE + 1; node < NODES; node++) {
        assert_true(dag_enforce(&dag, dag_add_arc(&dag, node, MIDDLE, 1)));
        for (uint32_t at = dag.chain[FORWARD][NODES]; at != NODES; at = dag.chain[FORWARD][at])
            assert_true(dag.labels[at] < dag.labels[dag.chain[FORWARD][at]]);
        assert_true(dag.labels[node] < dag.labels[MIDDLE]);
    }
    assert_false(dag_enforce(&dag, dag_add_arc(&dag, MIDDLE, NODES - 1, 1)));
    dag_free(&dag);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_of_their_own_agree),
        cmocka_unit_test(repeated_values_agree),
        cmocka_unit_test(a_violation_may_need_both_sides_of_a_choice),
        cmocka_unit_test(past_the_budget_nothing_is_claimed),
        cmocka_unit_test(a_repeated_value_is_wrong_only_if_every_writer_is),
        cmocka_unit_test(reads_after_own_writes_can_close_a_cycle_of_writes),
        cmocka_unit_test(a_final_read_shows_the_last_write),
        cmocka_unit_test(repeatable_read_needs_an_order_that_keeps_read_committed),
        cmocka_unit_test(an_order_makes_room_for_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
