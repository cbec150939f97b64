/* What a campaign file multiplies out to, and the line of each mistake. */
#include "base/clock.h"
#include "tests/support/test.h"
#include "workloads/campaign/file.h"

#include <string.h>

#define PG "targets: [{name: pg, endpoints: [local:postgres]}]\n"
#define REMOTE "targets:\n- name: db\n  endpoints: mysql://u@db.example/test\n"

static struct campaign *parse(const char *yaml)
{
    struct error error;
    struct campaign *campaign = campaign_parse("c.yaml", yaml, strlen(yaml), &error);
    require_ok(campaign, &error);
    return campaign;
}

static void layers_and_lists_multiply_out(void **state)
{
    (void)state;
    struct campaign *campaign = parse(
        "isolation: [Read_Committed, serializable]\n"
        "workloads: [{name: register}, {name: hot, keys: 2}]\n"
        "faults: [none, {fault: [cut, kill], clients: 3}]\n"
        "seeds: [5, 6]\n"
        "clients: 10\n"
        "time: 1m30s\n"
        "expect: {serializable: strong-serializable}\n"
        "targets:\n"
        "- {name: a, endpoints: local:postgres, clients: 20}\n"
        "- {name: b, endpoints: local:mariadb, isolation: serializable, workloads: predicate,\n"
        "   faults: [], repeats: 3, expect: snapshot-isolation}\n");
    require(campaign->runs.count == 2 * 2 * 2 * 2 + 3);
    const struct campaign_run *runs = campaign->runs.items;
    assert_int_equal(runs[0].settings.workload, WORKLOAD_REGISTER);
    assert_int_equal(runs[0].settings.clients, 20);
    assert_int_equal(runs[0].settings.time, 90 * SECOND);
    assert_int_equal(runs[1].settings.seed, 6);
    assert_false(runs[1].has_expected);
    assert_true(runs[2].has_expected && runs[2].expected == LEVEL_STRICT_SERIALIZABLE);
    assert_string_equal(runs[15].name.parts[CASE_WORKLOAD], "hot");
    assert_string_equal(runs[15].name.parts[CASE_FAULTS], "cut+kill");
    assert_int_equal(runs[15].settings.keys, 2);
    assert_int_equal(runs[15].settings.clients, 3);
    assert_string_equal(runs[18].name.parts[CASE_FAULTS], "none");
    assert_int_equal(runs[18].settings.workload, WORKLOAD_PREDICATE);
    assert_int_equal(runs[18].settings.clients, 10);
    assert_int_equal(runs[18].expected, LEVEL_SNAPSHOT);
    assert_int_equal(runs[18].name.repeat, 3);
    campaign_free(campaign);
}

static void roles_settings_and_commands_reach_the_run(void **state)
{
    (void)state;
    struct campaign *campaign = parse(
        "targets:\n"
        "- name: a\n"
        "  endpoints: [{url: 'mysql://u@a.example/t?ssl=1', role: Read Only, name: a&b}]\n"
        "  fault-start: [cut off, $HOST]\n"
        "  fault-stop: [[heal]]\n"
        "- {name: b, endpoints: local:postgres, server-settings: {synchronous_commit: off}}\n");
    const struct campaign_target *targets = campaign->targets.items;
    assert_string_equal(targets[0].options.targets.items[0],
                        "mysql://u@a.example/t?ssl=1&role=read-only&node=a%26b");
    assert_string_equal(targets[1].options.server_settings.items[0], "synchronous_commit=off");
    assert_string_equal(campaign->runs.items[0].settings.fault_starts.items[0],
                        "'cut off' '$HOST'");
    assert_string_equal(campaign->runs.items[0].name.parts[CASE_FAULTS], "command");
    assert_true(campaign->runs.items[0].if_offered);
    campaign_free(campaign);
}

static bool same_digest(const char *one, const char *other)
{
    struct campaign *a = parse(one), *b = parse(other);
    const bool same = strcmp(a->digest, b->digest) == 0;
    campaign_free(a);
    campaign_free(b);
    return same;
}

static void the_digest_ignores_only_layout_and_passwords(void **state)
{
    (void)state;
    assert_true(
        same_digest(PG, "# comment\ntargets:\n- name: pg\n  endpoints:\n  - local:postgres"));
    assert_true(same_digest(REMOTE, "targets: [{name: db, endpoints: "
                                    "'mysql://u:sesame@db.example/test'}]"));
    assert_false(same_digest(PG "time: 5s", PG "time: 6s"));
    assert_false(same_digest(PG "keys: 5", PG "tables: 5"));
}

static void a_mistake_is_given_with_its_line(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"", "c.yaml:1: the file is empty"},
        {"time: 5s", "c.yaml:1: 'targets' is missing"},
        {"targets: []", "c.yaml:1: there is no target"},
        {"targets:\n- local:postgres", "c.yaml:2: a target has keys"},
        {"targets:\n- name: a", "c.yaml:2: 'endpoints' is missing"},
        {"targets:\n- name: a\n  endpoints: []", "c.yaml:3: a target needs"},
        {"targets:\n- name: a\n  endpoints: local:postgress", "c.yaml:3: unknown"},
        {"targets:\n- endpoints: x\n  name: ../sesame", "c.yaml:3: a name is"},
        {"targets:\n- endpoints: x\n  name: \"a\\x9bb\"", "c.yaml:3: a name is"},
        {"targets:\n- name: a\n  endpoints:\n  - mysql://u:sesame@h:x/t", "c.yaml:4: bad endpoint"},
        {PG "isolaton: serializable", "c.yaml:2: unknown key 'isolaton'; did you mean 'isolation'"},
        {PG "isolation:\n- serializable\n- serializible", "c.yaml:4: unknown"},
        {PG "isolation: []", "c.yaml:2: an empty list"},
        {PG "workloads: [list-apend]", "did you mean 'list-append'"},
        {PG "workloads:\n- {keys: 2}\n- {keys: 3}",
         "c.yaml:4: pg/read-uncommitted/list-append/none"},
        {PG "workloads:\n- name: a\n  cliens: 2", "c.yaml:4: unknown key 'cliens'"},
        {PG "faults: [kil]", "c.yaml:2: fault: unknown fault 'kil'"},
        {PG "faults:\n- fault-start: [a]", "c.yaml:3: target pg: each fault-start needs"},
        {PG "time: soon", "c.yaml:2: time: "},
        {PG "time: [1s, 2s]", "c.yaml:2: expected a single value"},
        {PG "budget: 0s", "c.yaml:2: the budget"},
        {PG "expect: {serializable: best}", "c.yaml:2: unknown level 'best'"},
        {PG "seeds: 3", "c.yaml:2: seeds is a list"},
        {PG "seed: 1\nrepeats: 2", "c.yaml:3: give only one of"},
        {PG "repeats: 501", "limit of 2000 runs"},
        {PG "retention: none", "c.yaml:2: unknown retention"},
        {PG "accepted:\n- write-skew", "c.yaml:3: a fingerprint is"},
        {PG "accepted:\n- pg/*/*/*/lost-writes", "did you mean 'lost-write'"},
        {REMOTE "  password: sesame", "c.yaml:4: unknown key 'password'; did you mean 'password-"},
        {REMOTE "faults: [kill]", "c.yaml:4: target db: the fault 'kill' needs a local: target"},
        {PG "faults: [failover]", "c.yaml:2: target pg: the fault 'failover' cannot be used"},
        {REMOTE "- {name: DB, endpoints: local:galera}", "c.yaml:4: the target at line 2"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct error error = {0};
        assert_null(campaign_parse("c.yaml", rows[i][0], strlen(rows[i][0]), &error));
        assert_int_equal(error.kind, ERROR_INPUT);
        assert_contains(error.message, rows[i][1]);
        assert_null(strstr(error.message, "sesame"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(layers_and_lists_multiply_out),
        cmocka_unit_test(roles_settings_and_commands_reach_the_run),
        cmocka_unit_test(the_digest_ignores_only_layout_and_passwords),
        cmocka_unit_test(a_mistake_is_given_with_its_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
