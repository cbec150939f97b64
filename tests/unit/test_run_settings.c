/* The table of settings, the splitting of commands, and the progress line that shows the limits. */
#include "tests/support/test.h"

#include "base/clock.h"
#include "workloads/faults/words.h"
#include "workloads/plan/settings.h"
#include "workloads/run/progress_thread.h"

static void set(struct settings *settings, const char *name, const char *value)
{
    struct error error;
    require_ok(settings_set(settings, name, value, &error), &error);
}

static void assert_words(const struct settings *settings, const char *expected)
{
    struct text words = {0};
    settings_add_words(&words, settings);
    assert_string_equal(words.bytes, expected);
    text_free(&words);
}

static void test_defaults_need_only_the_seed(void **state)
{
    (void)state;
    struct settings settings;
    settings_init(&settings);
    set(&settings, "seed", "0");
    assert_words(&settings, " --seed 0");
    assert_int_equal(settings_time_limit(&settings), 3 * SECOND);
    set(&settings, "txns", "10k");
    assert_int_equal(settings_time_limit(&settings), 0);
    settings_free(&settings);
}

static void test_values_come_back_as_flags_and_entries(void **state)
{
    (void)state;
    struct settings settings, copy;
    settings_init(&settings);
    set(&settings, "Workload", "REGISTER");
    set(&settings, "time", "1m30s");
    set(&settings, "seed", "18446744073709551615");
    set(&settings, "writes_per_key", "1_000");
    set(&settings, "reads", "0.125");
    set(&settings, "rollbacks", "100%");
    set(&settings, "keep-tables", NULL);
    set(&settings, "fault", "pause, cut");
    set(&settings, "fault", "kill");
    set(&settings, "fault-start", "ssh db1 'a b'");
    set(&settings, "fault-stop", "true");
    settings_copy(&copy, &settings);
    settings_free(&settings);
    assert_words(&copy, " --workload register --time 90s --seed 18446744073709551615"
                        " --writes-per-key 1000 --reads 12.5% --rollbacks 100% --keep-tables"
                        " --fault cut,kill,pause --fault-start 'ssh db1 '\\''a b'\\'''"
                        " --fault-stop true");
    assert_true(settings_need_durability(&copy));

    struct header header = {0};
    settings_describe(&copy, &header);
    assert_string_equal(header_get(&header, "clients"), "8");
    assert_string_equal(header_get(&header, "fault-start-1"), "ssh db1 'a b'");
    assert_null(header_get(&header, "txns"));
    header_free(&header);
    settings_free(&copy);
}

static void test_bad_values_name_their_cause(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"clinets", "4", "clients"},        {"clients", "0", "from 1 to 1000"},
        {"time", "0s", "longer than 0"},    {"time", NULL, "a value is needed"},
        {"reads", "150%", "not a share"},   {"workload", "regster", "register"},
        {"fault", "cut,kil", "kill"},       {"keep-tables", "maybe", "maybe"},
        {"distribution", "zipfan", "zipf"}, {"fault-start", " ", "empty"},
        {"fault-start", "a 'b", "closed"},  {"fault-stop", "a && b", "needs a shell"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct settings settings;
        struct error error;
        settings_init(&settings);
        assert_false(settings_set(&settings, cases[i][0], cases[i][1], &error));
        assert_int_equal(error.kind, ERROR_INPUT);
        assert_contains(error.message, cases[i][2]);
        settings_free(&settings);
    }
}

static void test_settings_that_clash(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"min-ops", "5", "max-ops (4)"},
        {"locking-reads", "80%", "more than 100%"},
        {"fault-start", "true", "needs one fault-stop"},
        {"fault", "pause", "needs a local: target"},
        {"fault", "failover", "needs a local: target"},
    };
    struct cluster_options target = {0};
    string_list_add(&target.targets, "postgresql:///test");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct settings settings;
        struct error error;
        settings_init(&settings);
        require_ok(settings_check(&settings, &target, &error), &error);
        set(&settings, cases[i][0], cases[i][1]);
        assert_false(settings_check(&settings, &target, &error));
        assert_contains(error.message, cases[i][2]);
        settings_free(&settings);
    }
    cluster_options_free(&target);
}

static void test_a_joined_argument_list_splits_into_itself(void **state)
{
    (void)state;
    static const char *const list[] = {"nft", "", "a b", "it's", "$HOME;", "\"", "\\", "x\ny", "*"};
    struct text line = {0};
    for (size_t i = 0; i < COUNT_OF(list); i++) {
        text_add_shell_word(&line, list[i]);
        text_add(&line, "  ");
    }
    text_add(&line, "\"c\\\"d\\e\"\\ f");
    string_list words = {0};
    struct error error;
    require_ok(words_split(line.bytes, &words, &error), &error);
    require(words.count == COUNT_OF(list) + 1);
    for (size_t i = 0; i < COUNT_OF(list); i++)
        assert_string_equal(words.items[i], list[i]);
    assert_string_equal(vector_last(&words), "c\"d\\e f");
    string_list_free(&words);
    text_free(&line);
}

static void assert_progress(const struct settings *settings, struct progress progress,
                            const char *expected)
{
    struct text text = {0};
    progress_add_text(&text, settings, &progress);
    assert_string_equal(text.bytes, expected);
    text_free(&text);
}

static void test_progress_counts_down_to_the_nearer_limit(void **state)
{
    (void)state;
    const struct progress underway = {PHASE_WORKLOAD, 2 * SECOND, 5000};
    struct settings settings;
    settings_init(&settings);
    set(&settings, "txns", "200k");
    assert_progress(&settings, (struct progress){PHASE_WORKLOAD, 0, 0},
                    "0 transactions, 0 a second");
    assert_progress(&settings, underway, "5,000 transactions, 2,500 a second, 1:18 left");
    set(&settings, "time", "10s");
    assert_progress(&settings, underway, "5,000 transactions, 2,500 a second, 0:08 left");
    settings_free(&settings);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_defaults_need_only_the_seed),
        cmocka_unit_test(test_values_come_back_as_flags_and_entries),
        cmocka_unit_test(test_bad_values_name_their_cause),
        cmocka_unit_test(test_settings_that_clash),
        cmocka_unit_test(test_a_joined_argument_list_splits_into_itself),
        cmocka_unit_test(test_progress_counts_down_to_the_nearer_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
