/* Histories too large for the brute force, in which cycles are long or transactions are. */
#include "tests/support/histories.h"
#include "tests/support/test.h"

#include "base/random.h"

enum { TXNS = 4400, OPS = 3, HOT_KEYS = 4, WRITES_PER_KEY = 6, KEYS = TXNS * OPS };

struct access {
    uint32_t txn, version;
    bool writes;
};

/* A serial history, but for some stale reads; and its whole POP graph. */
struct serial {
    VECTOR(struct access) keys[KEYS];
    uint32_t versions[KEYS], hot[HOT_KEYS], key_count;
    id_vector successors[TXNS];
    struct text log;
};

static void add_read(struct serial *serial, uint32_t txn, uint32_t key, uint32_t version)
{
    vector_push(&serial->keys[key], (struct access){txn, version, false});
    text_format(&serial->log, " | r %u [", key);
    for (uint32_t value = 1; value <= version; value++)
        text_format(&serial->log, " %u", value);
    text_add(&serial->log, "]");
}

static void add_txn(struct serial *serial, struct random *random, uint32_t txn, double stale)
{
    text_format(&serial->log, "ok %u %u nil", txn, txn);
    for (uint32_t i = 0, first = random_below(random, HOT_KEYS); i < OPS; i++) {
        uint32_t *key = &serial->hot[(first + i) % HOT_KEYS], *version = &serial->versions[*key];
        if (i && random_chance(random, 0.6)) {
            add_read(serial, txn, *key, *version - (*version && random_chance(random, stale)));
            continue;
        }
        vector_push(&serial->keys[*key], (struct access){txn, ++*version, true});
        text_format(&serial->log, " | append %u %u", *key, *version);
        if (*version == WRITES_PER_KEY)
            *key = serial->key_count++;
    }
    if (txn % 1450 == 1449) /* of a key that retired long ago */
        add_read(serial, txn, serial->key_count / 8, 0);
    text_add(&serial->log, "\n");
}

static void build(struct serial *serial, double stale)
{
    struct random random = random_stream(1, 0);
    for (; serial->key_count < HOT_KEYS; serial->key_count++)
        serial->hot[serial->key_count] = serial->key_count;
    for (uint32_t txn = 0; txn < TXNS; txn++)
        add_txn(serial, &random, txn, stale);
    for (uint32_t key = 0; key < serial->key_count; key++) {
        const struct access *all = serial->keys[key].items;
        for (size_t i = 0; i < serial->keys[key].count; i++)
            for (size_t j = 0; j < serial->keys[key].count; j++)
                if (all[i].txn != all[j].txn && (all[i].writes || all[j].writes) &&
                    all[i].version + all[j].writes <= all[j].version)
                    vector_push(&serial->successors[all[i].txn], all[j].txn);
        text_format(&serial->log, "ok %u %u nil", TXNS + key, TXNS + key);
        add_read(serial, TXNS + key, key, serial->versions[key]);
        text_add(&serial->log, "\n");
    }
}

static uint32_t shortest_cycle(const struct serial *serial, uint32_t start)
{
    uint32_t depths[TXNS] = {0}, queue[TXNS] = {start};
    for (size_t at = 0, count = 1; at < count; at++)
        for (size_t i = 0; i < serial->successors[queue[at]].count; i++) {
            const uint32_t next = serial->successors[queue[at]].items[i];
            if (next == start)
                return depths[queue[at]] + 1;
            if (!depths[next])
                depths[queue[count++] = next] = depths[queue[at]] + 1;
        }
    return 0;
}

static bool has_edge(const struct serial *serial, const struct pop_edge *edge)
{
    for (size_t i = 0; i < serial->successors[edge->from].count; i++)
        if (serial->successors[edge->from].items[i] == edge->to)
            return true;
    return false;
}

static void compare_with_search_from_each(double stale)
{
    struct serial *serial = memory_zeroed(1, sizeof *serial);
    build(serial, stale);
    struct history *history = history_of_lines(serial->log.bytes);
    struct findings *all = check_history(
        history, &(struct check_options){.expected = LEVEL_SNAPSHOT, .witnesses = TXNS});
    struct findings *few = findings_of(history, LEVEL_SNAPSHOT);
    uint32_t shortest[TXNS] = {0}, in_cycles = 0, longest = 0;
    for (size_t i = 0; i < ANOMALY_COUNT; i++) {
        assert_int_equal(few->anomalies[i].count, all->anomalies[i].count);
        assert_int_equal(few->anomalies[i].forbidden, all->anomalies[i].forbidden);
        for (size_t j = 0; j < all->anomalies[i].witnesses.count; j++) {
            const edge_vector *edges = &all->anomalies[i].witnesses.items[j].edges;
            for (const struct pop_edge *edge = edges->items; edge < edges->items + edges->count;
                 edge++) {
                require(has_edge(serial, edge));
                if (!shortest[edge->from] || edges->count < shortest[edge->from])
                    shortest[edge->from] = (uint32_t)edges->count;
            }
        }
    }
    for (uint32_t txn = 0; txn < TXNS; txn++) {
        if (txn % 7 == 0 || txn % 1450 == 1449)
            assert_int_equal(shortest[txn], shortest_cycle(serial, txn));
        in_cycles += shortest[txn] != 0;
        longest = shortest[txn] > longest ? shortest[txn] : longest;
    }
    assert_int_equal(all->coverage.in_cycles, in_cycles);
    assert_true(in_cycles > 4096 && longest > 50); /* enough for threads, and for pivots */
    assert_reports_well(history, few);
    for (size_t i = 0; i < KEYS; i++)
        vector_free(&serial->keys[i]);
    for (size_t i = 0; i < TXNS; i++)
        vector_free(&serial->successors[i]);
    text_free(&serial->log);
    free(serial);
    findings_free(all);
    findings_free(few);
    history_free(history);
}

static void each_transaction_gets_its_shortest_cycle(void **state)
{
    (void)state;
    compare_with_search_from_each(0);
    compare_with_search_from_each(0.1);
}

/* Two transactions take turns on one key, so nearly all of 2,500 pairs of writes are edges. */
static void long_transactions_keep_every_name(void **state)
{
    (void)state;
    struct text lines = {0};
    for (int txn = 1; txn <= 2; txn++) {
        text_format(&lines, "ok %d %d nil | r :y [] @%d+0", txn, txn, txn);
        for (int value = txn; value <= 100; value += 2)
            text_format(&lines, " | append :x %d @%d+0", value, 10 + value);
        text_format(&lines, " | append :y %d @%d+0 | end @%d+0\n", txn, 200 * txn, 200 * txn + 1);
    }
    text_add(&lines, "ok 3 3 nil | r :y [1 2] | r :x [");
    for (int value = 1; value <= 100; value++)
        text_format(&lines, "%d ", value);
    text_add(&lines, "]");
    struct history *history = history_of_lines(lines.bytes);
    struct findings *findings = findings_of(history, LEVEL_SERIALIZABLE);
    assert_string_equal(names_found(findings),
                        "dirty-write full-write full-write-skew-committed read-write-skew-2 "
                        "lost-update-committed G0 G-single lost-update");
    findings_free(findings);
    history_free(history);
    text_free(&lines);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_transaction_gets_its_shortest_cycle),
        cmocka_unit_test(long_transactions_keep_every_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
