/* The promises that plans make to the checker, the fault schedule, and the judging of counts. */
#include "tests/support/test.h"

#include "history/formats/log_format.h"
#include "workloads/plan/fault_schedule.h"
#include "workloads/plan/planner.h"
#include "workloads/run/state/tally.h"

enum { TXNS = 20000 };

static struct settings settings_for(enum workload_kind workload, uint64_t seed)
{
    struct settings settings;
    settings_init(&settings);
    settings.workload = workload;
    settings.seed = seed;
    settings.txns = TXNS;
    settings.locking_reads = 0.2;
    return settings;
}

/* Every seventh seeding ends unknown. */
static enum plan next(struct planner *planner, struct event *event)
{
    const enum plan plan = planner_next(planner, false, event);
    if (plan == PLAN_SEEDING) {
        event->type = event->ops.items[0].key % 7 ? EVENT_OK : EVENT_INFO;
        planner_seeded(planner, event);
    }
    return plan;
}

static uint64_t hash_of_plan(enum workload_kind workload, uint64_t seed, bool with_readers)
{
    struct settings settings = settings_for(workload, seed);
    struct planner *planner = planner_create(&settings);
    struct event event = {0};
    struct text text = {0};
    for (int i = 0; i < TXNS / 4; i++) {
        text_add_integer(&text, next(planner, &event));
        event.txn = 0;
        log_add_event(&text, NULL, &event);
        if (!with_readers)
            continue;
        assert_int_equal(planner_next(planner, true, &event), PLAN_COMMIT);
        for (size_t j = 0; j < event.ops.count; j++)
            assert_true(op_kind_reads(event.ops.items[j].kind) &&
                        event.ops.items[j].form <= FORM_INDEX);
    }
    const uint64_t hash = map_hash(text.bytes, text.length);
    text_free(&text);
    event_free(&event);
    planner_free(planner);
    return hash;
}

static void test_the_seed_alone_decides_the_writers_plan(void **state)
{
    (void)state;
    for (enum workload_kind kind = 0; kind <= WORKLOAD_PREDICATE; kind++) {
        assert_int_equal(hash_of_plan(kind, 1, false), hash_of_plan(kind, 1, true));
        assert_int_not_equal(hash_of_plan(kind, 1, false), hash_of_plan(kind, 2, false));
    }
}

struct ledger {
    struct map writes, seeds; /* by key and value; crossings count as writes */
    struct map is_predicate;  /* by key; a predicate is there once it is seeded */
    struct map deleted;
    uint32_t forms[OP_KIND_COUNT]; /* a bit for each that was seen */
};

static void note_op(struct ledger *ledger, const struct event *event, const struct event_op *op)
{
    const uint64_t key = (uint64_t)op->key, pair = map_pair((uint32_t)key, (uint32_t)op->value);
    ledger->forms[op->kind] |= 1U << op->form;
    assert_true(op->key > 0);
    if (op->kind < OP_SCAN)
        assert_int_not_equal(map_add(&ledger->is_predicate, key, false), true);
    else if (op->kind != OP_SEED)
        assert_int_equal(map_get(&ledger->is_predicate, key), true);
    else if (event->type == EVENT_OK)
        assert_int_not_equal(map_add(&ledger->is_predicate, key, true), false);
    assert_int_equal(map_get(&ledger->deleted, key), NONE);
    if (op->form == FORM_DELETE)
        map_add(&ledger->deleted, key, 0);
    if (op->form == FORM_JOINED)
        assert_true(op[-1].kind == OP_LEAVE && op[-1].value == op->value && op[-1].key != op->key);
    if (op->kind == OP_LEAVE || op->kind == OP_ENTER)
        assert_int_equal(map_get(&ledger->seeds, pair) != NONE, op->kind == OP_LEAVE);
    if (!op_kind_reads(op->kind))
        assert_int_equal(map_add(op->kind == OP_SEED ? &ledger->seeds : &ledger->writes, pair, 0),
                         NONE);
    if (op->kind == OP_APPEND || op->kind == OP_WRITE)
        assert_in_range(op->value, 1, 32);
}

static void assert_final_reads_cover(struct planner *planner, const struct map *is_predicate)
{
    struct event event = {0};
    size_t covered = 0;
    for (uint64_t first = 0; first < planner_final_count(planner); first++) {
        if (planner_final(planner, first, 1, &event) == PLAN_NONE) {
            assert_int_equal(planner_final_key(planner, first), 0);
            continue;
        }
        assert_true(event.final && event.ops.items[0].key == planner_final_key(planner, first));
        for (size_t i = 0; i < event.ops.count; i++) {
            const uint32_t known = map_get(is_predicate, (uint64_t)event.ops.items[i].key);
            assert_int_equal(event.ops.items[i].kind, known == true ? OP_SCAN : OP_READ);
            covered += known != NONE;
        }
    }
    assert_int_equal(covered, is_predicate->count);
    event_free(&event);
}

static void assert_sound_plan(enum workload_kind workload, const uint32_t *form_counts)
{
    struct settings settings = settings_for(workload, 3);
    struct planner *planner = planner_create(&settings);
    struct ledger ledger = {0};
    struct event event = {0};
    size_t counts[PLAN_FINAL] = {0};
    for (enum plan plan; (plan = next(planner, &event)) != PLAN_NONE; counts[plan]++)
        for (size_t i = 0; i < event.ops.count; i++)
            note_op(&ledger, &event, &event.ops.items[i]);
    assert_int_equal(counts[PLAN_COMMIT] + counts[PLAN_ROLLBACK], TXNS);
    assert_in_range(counts[PLAN_ROLLBACK], TXNS * 4 / 100, TXNS * 6 / 100);
    for (size_t kind = 0; kind < OP_KIND_COUNT; kind++)
        assert_int_equal(__builtin_popcount(ledger.forms[kind]), form_counts[kind]);
    assert_final_reads_cover(planner, &ledger.is_predicate);
    map_free(&ledger.writes);
    map_free(&ledger.seeds);
    map_free(&ledger.is_predicate);
    map_free(&ledger.deleted);
    event_free(&event);
    planner_free(planner);
}

static void test_nothing_is_written_or_crosses_twice(void **state)
{
    (void)state;
    assert_sound_plan(WORKLOAD_LIST_APPEND, (uint32_t[OP_KIND_COUNT]){4, [OP_APPEND] = 2});
    assert_sound_plan(WORKLOAD_REGISTER, (uint32_t[OP_KIND_COUNT]){4, [OP_WRITE] = 2});
    assert_sound_plan(WORKLOAD_PREDICATE, (uint32_t[OP_KIND_COUNT]){4, 2, [OP_SCAN] = 6, 3, 2, 1});
}

static void test_zipfian_choice_favours_the_first_keys(void **state)
{
    (void)state;
    struct settings settings = settings_for(WORKLOAD_LIST_APPEND, 4);
    settings.distribution = DISTRIBUTION_ZIPFIAN;
    settings.keys = 3;
    settings.max_ops = 1;
    struct planner *planner = planner_create(&settings);
    struct event event = {0};
    unsigned chosen[4] = {0};
    while (planner_next(planner, true, &event) != PLAN_NONE)
        chosen[event.ops.items[0].key]++;
    for (unsigned rank = 1; rank <= 3; rank++) /* 6, 3 and 2 in 11 */
        assert_in_range(chosen[rank], TXNS * 6 / 11 / rank - 300, TXNS * 6 / 11 / rank + 300);
    event_free(&event);
    planner_free(planner);
}

static void test_faults_come_in_seeded_rounds(void **state)
{
    (void)state;
    struct settings settings = settings_for(WORKLOAD_LIST_APPEND, 5);
    struct error error;
    for (size_t i = 0; i < fault_kind_count; i++)
        require_ok(settings_set(&settings, "fault", fault_names[i], &error), &error);
    require_ok(settings_set(&settings, "fault-start", "true", &error), &error);
    struct fault_schedule one, two;
    fault_schedule_init(&one, &settings, 3);
    fault_schedule_init(&two, &settings, 3);
    unsigned nodes = 0;
    for (int round = 0; round < 20; round++) {
        unsigned kinds = 0;
        for (size_t i = 0; i <= FAULT_COMMAND; i++) {
            const struct planned_fault a = fault_schedule_next(&one), b = fault_schedule_next(&two);
            assert_true(a.kind == b.kind && a.target == b.target && a.delay == b.delay &&
                        a.duration == b.duration);
            assert_in_range(a.delay, settings.fault_interval / 2, settings.fault_interval * 3 / 2);
            assert_true(a.kind != FAULT_COMMAND || a.target == 0);
            kinds |= 1U << a.kind;
            nodes |= 1U << a.target;
        }
        assert_int_equal(kinds, (2U << FAULT_COMMAND) - 1);
    }
    assert_int_equal(nodes, 7);
    fault_schedule_free(&one);
    fault_schedule_free(&two);
    settings_free(&settings);
}

static void count(struct tally *tally, int times, enum op_kind kind, enum event_type type,
                  enum execute_status status)
{
    struct event event = {.type = type};
    struct executor executor = {.cause = status == EXECUTE_FAILED ? CAUSE_OTHER : CAUSE_NONE};
    event_add_op(&event, kind, 1, 1);
    text_add(&event.error, "table is full");
    while (times--)
        tally_add(tally, PLAN_COMMIT, &event, &executor, status);
    event_free(&event);
}

static void test_a_run_that_commits_only_reads_is_no_pass(void **state)
{
    (void)state;
    struct tally tally = {0};
    struct error error;
    assert_false(tally_judge(&tally, &error));
    count(&tally, 500, OP_READ, EVENT_OK, EXECUTE_DONE);
    count(&tally, 499, OP_APPEND, EVENT_FAIL, EXECUTE_FAILED);
    count(&tally, 1, OP_APPEND, EVENT_OK, EXECUTE_DONE);
    assert_false(tally_judge(&tally, &error));
    assert_string_equal(error.message, "only 1 of 500 writing transactions committed; "
                                       "the last error: table is full");
    count(&tally, 100, OP_APPEND, EVENT_OK, EXECUTE_DONE);
    require_ok(tally_judge(&tally, &error), &error);
    count(&tally, 1, OP_APPEND, EVENT_FAIL, EXECUTE_MANY_ROWS);
    assert_false(tally_judge(&tally, &error));
    assert_contains(error.message, "matched several rows");
    tally_free(&tally);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_seed_alone_decides_the_writers_plan),
        cmocka_unit_test(test_nothing_is_written_or_crosses_twice),
        cmocka_unit_test(test_zipfian_choice_favours_the_first_keys),
        cmocka_unit_test(test_faults_come_in_seeded_rounds),
        cmocka_unit_test(test_a_run_that_commits_only_reads_is_no_pass),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
