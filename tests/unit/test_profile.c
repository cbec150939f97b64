/* The built-in profiles, users' own, and the options that are checked before any server is. */
#include "base/clock.h"
#include "cli/common/job_options.h"
#include "tests/support/servers.h"

#include <string.h>
#include <unistd.h>

static struct error error;

static struct profile *load(const char *name)
{
    struct profile *profile = job_load_profile(name, &error);
    require_ok(profile, &error);
    return profile;
}

static void every_built_in_profile_loads_and_can_be_copied(void **state)
{
    (void)state;
    size_t count = 0;
    for (const struct profile_source *source = profile_sources; source->name; source++, count++) {
        struct profile *copy = load(servers_save("copy.yaml", source->yaml));
        assert_string_equal(copy->name, source->name);
        profile_free(copy);
    }
    assert_int_equal(count, 14);
}

static void only_listed_errors_mean_aborted(void **state)
{
    (void)state;
    static const struct {
        const char *profile, *code, *error;
        bool aborted;
    } cases[] = {
        {"postgres", "40001", "", true},
        {"postgres", "40P01", "", true},
        {"postgres", "57P01", "", false},
        {"postgres", "", "40001", false},
        {"cockroachdb", "40003", "", false},
        {"mariadb", "1020", "", true},
        {"mariadb", "1205", "", false},
        {"mariadb", "1180", "1180: Got error 1213 during COMMIT", false},
        {"galera", "1213", "", true},
        {"mysql-group", "3101", "", true},
        {"mysql-group", "3100", "", false},
        {"mysql-group", "1180", "1180: Got error 149 - 'Lock deadlock' during COMMIT", true},
        {"mysql-group", "1180", "1180: Got error 1490 - 'Unknown' during COMMIT", false},
        {"yugabytedb", "40001", "", false},
        {"tidb", "9007", "", true},
        {"tdsql", "622", "", false},
        {"tdsql", "917", "", false},
        {"tdsql", "660", "660: XA_RBDEADLOCK: branch rolled back", true},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct profile *profile = load(cases[i].profile);
        const struct reply reply = {.code = cases[i].code, .error = cases[i].error};
        assert_int_equal(profile_means_aborted(profile, &reply), cases[i].aborted);
        profile_free(profile);
    }
}

/* Each row is what the probe shows on that release. */
static void a_bug_is_known_only_where_its_case_shows_it(void **state)
{
    (void)state;
    static const struct {
        const char *release;
        bool after_update, after_two_updates;
    } rows[] = {
        {"15.14", true, false},  {"15.17", true, false}, {"15.18", false, false},
        {"16.0", true, false},   {"16.10", true, false}, {"16.13", true, false},
        {"16.14", false, false}, {"17.0", true, true},   {"17.6", true, true},
        {"17.7", true, false},   {"17.9", true, false},  {"17.10", false, false},
        {"18.0", true, false},   {"18.3", true, false},  {"18.4", false, false},
    };
    struct profile *profile = load("postgres");
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        bool after_update = false, after_two_updates = false;
        for (size_t j = 0; j < profile->known.count; j++) {
            const struct known_bug *bug = &profile->known.items[j];
            if (!known_bug_is_in(bug, rows[i].release))
                continue;
            after_update |= string_list_has(&bug->cases, "merge-after-update");
            after_two_updates |= string_list_has(&bug->cases, "merge-after-two-updates");
        }
        assert_int_equal(after_update, rows[i].after_update);
        assert_int_equal(after_two_updates, rows[i].after_two_updates);
    }
    profile_free(profile);
}

static void a_file_replaces_only_what_it_gives(void **state)
{
    (void)state;
    struct profile *profile = load(servers_save("mine.yaml", "Extends: MariaDB\r\n"
                                                             "settle_time: 1m30s\r\n"
                                                             "position-query: ''\r\n"
                                                             "promises: {Repeatable Read: PL-2}"));
    assert_int_equal(profile->settle_time, 90 * SECOND);
    assert_null(profile->position_query);
    assert_string_equal(profile->begin, "START TRANSACTION");
    assert_string_equal(profile->promises.levels[ISOLATION_REPEATABLE_READ], "PL-2");
    assert_null(profile->promises.levels[ISOLATION_SERIALIZABLE]);
    assert_int_equal(profile->promise_rules.count, 0);
    profile_free(profile);
}

static void a_bad_file_is_refused_with_its_line(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", ":1: expected keys with values, found nothing"},
        {"name: x\n", ":1: 'protocol' is missing"},
        {"name: x\nprotocol: mysql\n", ":1: 'product' is missing"},
        {"name: x\nextends: postgre\n", ":2: unknown profile 'postgre'; did you mean 'postgres'?"},
        {"extends: mysql\nbegn: BEGIN\n", ":2: unknown key 'begn'; did you mean 'begin'?"},
        {"extends: mysql\nbegin: BEGIN {isolaton}\n",
         ":2: unknown placeholder {isolaton}; did you mean {isolation}?"},
        {"extends: mysql\noptional-sql:\n- [SELECT 1, 'SET a = {lock_ms}']\n",
         ":3: unknown placeholder {lock_ms}"},
        {"extends: mysql\nbegin: ''\n", "'begin' is missing or empty"},
        {"extends: mysql\npromises: {}\n", "'promises' is missing or empty"},
        {"extends: mysql\npromises:\n  serializable: serializabel\n", ":3: unknown level"},
        {"extends: mysql\npromises-when:\n- serializable: nw\n", ":3: 'query' is missing"},
        {"extends: mysql\ntable-clause: {key}\n", ":2: expected a single value"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        require(!job_load_profile(servers_save("bad.yaml", cases[i][0]), &error));
        assert_int_equal(error.kind, ERROR_INPUT);
        assert_contains(error.message, cases[i][1]);
    }
}

static void fills_placeholders_once(void **state)
{
    (void)state;
    char *sql = profile_session_sql("{lock-s} {lock-ms} {ISOLATION} '{1}'", ISOLATION_SERIALIZABLE,
                                    1500 * MILLISECOND, 0);
    assert_string_equal(sql, "2 1500 SERIALIZABLE '{1}'");
    free(sql);
    sql = profile_fill("{a}{b}", (const char *[]){"{a}", "{b}", "{b}", "x", NULL});
    assert_string_equal(sql, "{b}x");
    free(sql);
}

/* Returns the options as they are shown again, or the error. */
static const char *parse_words(const char *line, const char **first_word_after)
{
    static const struct option rows[] = {TARGET_OPTIONS, {NULL, NULL, NULL}};
    const struct command command = {
        .name = "test", .operands = "TARGET...", .most_operands = 9, .options = rows};
    VECTOR(char *) words = {0};
    for (char *rest = (char *)servers_format("%s", line), *word; (word = strsep(&rest, "|"));)
        vector_push(&words, word);
    struct arguments arguments = {0};
    struct job_options options = {0};
    struct text shown = {0};
    require_ok(arguments_parse(&command, (int)words.count, words.items, &arguments, &error),
               &error);
    if (job_options_parse(&arguments, 0, &options, &error))
        cluster_options_add_words(&shown, &options.target);
    else
        text_add(&shown, error.message);
    if (first_word_after && words.count)
        *first_word_after = words.items[0];
    const char *result = servers_format("%s", shown.bytes);
    text_free(&shown);
    cluster_options_free(&options.target);
    arguments_free(&arguments);
    vector_free(&words);
    return result;
}

static void options_are_shown_again_without_the_password(void **state)
{
    (void)state;
    const char *operand = "";
    assert_string_equal(
        parse_words("mysql://u:secret@h/d|--connection-sql|SET a = 1|--connect-timeout|90s",
                    &operand),
        " mysql://u@h/d --connection-sql 'SET a = 1' --connect-timeout 90s");
    assert_string_equal(operand, "mysql://u@h/d");
}

static void the_password_file_may_be_a_pipe(void **state)
{
    (void)state;
    int ends[2];
    require(pipe(ends) == 0 && write(ends[1], "secret\n", 7) == 7);
    close(ends[1]);
    assert_contains(
        parse_words(servers_format("mysql://a/d|--password-file|/dev/fd/%d", ends[0]), NULL),
        " mysql://a/d --password-file");
    close(ends[0]);
}

static void options_that_cannot_work_are_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"local:postgress", "did you mean 'local:postgres'?"},
        {"local:postgres|local:mariadb", "stands alone"},
        {"mysql://a/d|postgresql://b/d", "cannot be mixed"},
        {"mysql://a/d|b", "bad target 2: expected"},
        {"mysql://a/d?role=read-only", "every endpoint is read-only"},
        {"mysql://a/d|--server-setting|a=b", "are for local: targets"},
        {"local:mariadb|--server-setting|fsync", "is not NAME=VALUE"},
        {"local:mariadb|--profile|citus", "is not for a MySQL target"},
        {"local:mariadb|--profile|none.yaml", "cannot open none.yaml"},
        {"mysql://a/d|--password-file|/dev/null", "the password is empty"},
        {"mysql://a/d|--connect-timeout|0", "must be above 0"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_contains(parse_words(cases[i][0], NULL), cases[i][1]);
        assert_int_equal(error.kind, ERROR_INPUT);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_built_in_profile_loads_and_can_be_copied),
        cmocka_unit_test(only_listed_errors_mean_aborted),
        cmocka_unit_test(a_bug_is_known_only_where_its_case_shows_it),
        cmocka_unit_test(a_file_replaces_only_what_it_gives),
        cmocka_unit_test(a_bad_file_is_refused_with_its_line),
        cmocka_unit_test(fills_placeholders_once),
        cmocka_unit_test(options_are_shown_again_without_the_password),
        cmocka_unit_test(the_password_file_may_be_a_pipe),
        cmocka_unit_test(options_that_cannot_work_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
