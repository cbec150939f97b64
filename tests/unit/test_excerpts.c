/* A part of a longer history shows the anomalies that it proves, and no others. */
#include "base/random.h"
#include "tests/support/histories.h"
#include "tests/support/readings.h"
#include "tests/support/test.h"

static struct history *excerpt_of(const char *text)
{
    struct error error;
    struct history *history = reading_of(text, strlen(text), EXTENT_EXCERPT, &error);
    require_ok(history, &error);
    return history;
}

#define OK(index, process, ops) \
    "{:index " #index " :type :ok :process " #process " :value [" ops "]}\n"
#define INVOKE(index, process, ops) \
    "{:index " #index " :type :invoke :process " #process " :value [" ops "]}\n"
#define SKEW(index) OK(5, 1, "[:r 1 9] [:w 2 1]") OK(index, 2, "[:r 2 8] [:w 1 1]")

static void unwritten_values_are_explained(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {OK(0, 1, "[:append 1 2] [:r 1 [9 2]] [:r 1 [9 2 8]]"),
         "ok 0 1 nil | append 1 2 | r 1 [9 2] | r 1 [9 2 8]\n"
         "info 0 nil nil | append 1 9\ninfo 0 nil nil | append 1 8\n"},
        {OK(0, 1, "[:r 1 9]"), "ok 0 1 nil | r 1 nil\n"},
        /* Each of the rest has something that speaks against the value being the first. */
        {OK(0, 1, "[:r 1 9] [:r 1 nil]"), "ok 0 1 nil | r 1 9 | r 1 nil\ninfo 0 nil nil | w 1 9\n"},
        {OK(0, 1, "[:r 1 9] [:r 1 8]"),
         "ok 0 1 nil | r 1 9 | r 1 8\ninfo 0 nil nil | w 1 9\ninfo 0 nil nil | w 1 8\n"},
        {"[... " OK(0, 1, "[:r 1 9]") "\xe2\x80\xa6]",
         "ok 0 1 nil | r 1 9\ninfo 0 nil nil | w 1 9\n"},
        {"...\n1 :ok :txn [[:r 1 9]]\n", "ok 0 1 nil | r 1 9\ninfo 0 nil nil | w 1 9\n"},
        {OK(0, 1, "[:w 1 1]") OK(1, 1, "[:r 1 9]"),
         "ok 0 1 nil | w 1 1\nok 0 1 nil | r 1 9\ninfo 0 nil nil | w 1 9\n"},
        {"r(1,9,1,1)", "ok 0 1 nil | r 1 9\ninfo 0 nil nil | w 1 9\n"},
        {INVOKE(0, 1, "[:r 1]") OK(1, 2, "[:w 1 1]") OK(2, 1, "[:r 1 9]"),
         "ok 0 2 nil | w 1 1\nok 0 1 nil | r 1 9\ninfo 0 nil nil | w 1 9\n"},
        {INVOKE(0, 2, "[:w 1 1]") OK(1, 2, "[:w 1 1]") INVOKE(2, 1, "[:r 1]") OK(3, 1, "[:r 1 9]"),
         "ok 0 2 nil | w 1 1\nok 1 1 nil | r 1 9\ninfo 0 nil nil | w 1 9\n"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_history_is(excerpt_of(cases[i][0]), cases[i][1]);
    assert_warns(SKEW(6), EXTENT_EXCERPT, "In 2 of the registers");
    assert_warns(SKEW(6), EXTENT_EXCERPT, "a violation may be false");
    assert_warns(SKEW(7), EXTENT_EXCERPT, "may have come at any time");
    struct error error;
    static const char scan[] = OK(0, 1, "[:scan 1 [2]]");
    assert_null(reading_of(scan, strlen(scan), EXTENT_EXCERPT, &error));
    assert_contains(error.message, "in: a history with scans cannot be checked as an excerpt");
}

static void anomalies_are_found(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {OK(90, 1, "[:r 1 [7 8]] [:append 2 1]") OK(40, 2, "[:r 2 [5]] [:append 1 1]"),
         "write-skew"},
        {SKEW(6), "write-skew"},
        {OK(1, 1, "[:r 1 9] [:w 1 1]") OK(50, 2, "[:r 1 9] [:w 1 2]"), "lost-update"},
        {OK(1, 1, "[:r 1 [7 8]]") OK(50, 2, "[:r 1 [8 7]]"), "incompatible-order"},
        {OK(1, 1, "[:r 1 [7 7]]"), "duplicate-elements"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct history *history = excerpt_of(cases[i][0]);
        struct findings *findings = findings_of(history, LEVEL_SERIALIZABLE);
        assert_int_equal(findings->verdict, VERDICT_VIOLATED);
        assert_contains(names_found(findings), cases[i][1]);
        assert_int_equal(findings->phenomena[PHENOMENON_GARBAGE_READ].count, 0);
        assert_int_equal(findings->coverage.unknown, 0);
        assert_reports_well(history, findings);
        findings_free(findings);
        history_free(history);
    }
}

enum { CLIENTS = 4, KEYS = 3, OPS = 3, STEPS = 90 };

/* Clients whose transactions take effect at one moment between invocation and completion. */
struct world {
    struct random random;
    bool registers;
    struct text keys[KEYS], done[CLIENTS];
    unsigned values, stages[CLIENTS], planned[CLIENTS][OPS][2]; /* a key, and a value or 0 */
    string_list lines;
};

static void add_ops(struct world *world, size_t client, bool executed, struct text *text)
{
    for (size_t i = 0; i < OPS; i++) {
        const unsigned key = world->planned[client][i][0], value = world->planned[client][i][1];
        struct text *stored = &world->keys[key];
        if (value && executed && world->registers)
            text_truncate(stored, 0);
        if (value && executed)
            text_format(stored, " %u", value);
        if (value)
            text_format(text, "[%s %u %u]", world->registers ? ":w" : ":append", key, value);
        else
            text_format(text, world->registers ? "[:r %u %s]" : "[:r %u [%s]]", key,
                        executed ? text_string(stored) : "");
    }
}

static void take_step(struct world *world)
{
    const size_t client = random_below(&world->random, CLIENTS);
    const unsigned stage = world->stages[client]++ % 3;
    struct text *done = &world->done[client];
    for (size_t i = 0; stage == 0 && i < OPS; i++) {
        world->planned[client][i][0] = (unsigned)random_below(&world->random, KEYS);
        world->planned[client][i][1] = random_below(&world->random, 2) ? ++world->values : 0;
    }
    if (stage < 2) {
        text_truncate(done, 0);
        add_ops(world, client, stage == 1, done);
    }
    if (stage != 1)
        string_list_format(&world->lines, "{:index %zu :type %s :process %zu :value [%s]}\n",
                           world->lines.count, stage ? ":ok" : ":invoke", client, done->bytes);
}

/* The first and the last operation are always kept and the second never, so there is a gap. */
static void no_part_of_a_sound_history_is_accused(void **state)
{
    (void)state;
    size_t stand_ins = 0;
    for (uint64_t seed = 0; seed < 3000; seed++) {
        struct world world = {.random = random_stream(seed, 0), .registers = seed % 2};
        for (size_t i = 0; i < STEPS; i++)
            take_step(&world);
        struct text text = {0};
        for (size_t i = world.lines.count; i-- > 0;)
            if (i == 0 || i == world.lines.count - 1 ||
                (i > 1 && random_below(&world.random, 5) <= seed % 4))
                text_add(&text, world.lines.items[i]);
        struct history *history = excerpt_of(text.bytes);
        struct findings *findings = findings_of(history, LEVEL_STRICT_SERIALIZABLE);
        if (findings->violated)
            test_fail(__FILE__, __LINE__, "%s in\n%s", names_found(findings), text.bytes);
        stand_ins += history->stand_ins;
        findings_free(findings);
        history_free(history);
        text_free(&text);
        string_list_free(&world.lines);
        for (size_t i = 0; i < KEYS; i++)
            text_free(&world.keys[i]);
        for (size_t i = 0; i < CLIENTS; i++)
            text_free(&world.done[i]);
    }
    assert_true(stand_ins > 3000);
}

/* Each read here may have seen a write of the same value outside the excerpt. */
static void values_that_may_repeat_are_refused(void **state)
{
    (void)state;
#define NUMBER(last) "\0\0\0\0\0\0\0" last
#define NO_ID "\0\0\0\0\xab\xdd\xef\xee"
    static const char text[] = "r(1,5,1,1) w(1,5,1,1) w(1,5,1,2)",
                      veristrong[] = "S" NUMBER("1") "R" NO_ID NO_ID NUMBER("k")
                          NUMBER("v") "W" NO_ID NUMBER("k") NUMBER("v") "C" NUMBER("1");
    struct error error;
    assert_null(reading_of(text, strlen(text), EXTENT_EXCERPT, &error));
    assert_contains(error.message, "in: a value may be written to a key twice here");
    assert_bytes_refused(veristrong, sizeof veristrong - 1, "check the whole history");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unwritten_values_are_explained),
        cmocka_unit_test(anomalies_are_found),
        cmocka_unit_test(no_part_of_a_sound_history_is_accused),
        cmocka_unit_test(values_that_may_repeat_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
