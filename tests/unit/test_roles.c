/* Who takes writes, as the endpoints' answers change. */
#include "drivers/cluster/pooler.h"
#include "drivers/cluster/roles.h"
#include "tests/support/test.h"

#include <string.h>

/* One letter is a server's answer: writable, read-only, following a source although writable, with
 * a source that it does not follow, hiding its replication, or none. */
static const struct standing *answer(char letter, uint64_t identity, struct standing *standing)
{
    *standing = (struct standing){.read_only = letter == 'r', .identity = identity};
    standing->replication = letter == 'f'   ? REPLICATION_RUNNING
                            : letter == 's' ? REPLICATION_LIKELY
                            : letter == 'h' ? REPLICATION_HIDDEN
                                            : REPLICATION_NONE;
    return letter == '-' ? NULL : standing;
}

/* `steps` are words with a letter for each endpoint. `servers` has a digit for each, its identity.
 * Returns the roles at the end and the number of successions, or the refusal. */
static const char *follow(const char *steps, const char *servers)
{
    static struct error result;
    struct roles roles = {0};
    struct standing standing;
    const size_t count = strlen(servers);
    for (size_t i = 0; i < count; i++)
        vector_push(
            &roles.members,
            (struct member){.standing = *answer(steps[i], (uint64_t)servers[i], &standing)});
    if (roles_start(&roles, &result)) {
        for (const char *step = steps + count; *step++; step += count)
            for (size_t i = 0; i < count; i++)
                roles_update(&roles, i, answer(step[i], (uint64_t)servers[i], &standing));
        char names[8] = {0};
        for (size_t i = 0; i < count; i++)
            names[i] = "WRX-"[roles.members.items[i].role];
        error_format(&result, ERROR_NONE, "%s %zu", names, roles.successions.count);
    }
    roles_free(&roles);
    return result.message;
}

static void the_primary_is_followed(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"wr -r", "12", "-R 0"},
        {"wr -r wr", "12", "WR 0"},
        {"wr -r -w", "12", "-W 1"},
        {"wr rr rw", "12", "RW 1"},
        {"wr -w ww", "12", "XW 1"}, /* the old primary is back */
        {"wr ww", "12", "WX 0"},    /* promoted too soon */
        {"wr ww -w", "12", "-W 1"},
        {"wr -w fw", "12", "RW 1"}, /* back as a replica, with no read_only */
        {"wr -s", "12", "-W 1"},    /* promoted with its source still set */
        {"hr -h", "12", "-W 1"},
        {"wf ws -s", "12", "-R 0"}, /* only held back */
        {"wf -w", "12", "-W 1"},
        {"wr fr sr", "12", "RR 0"}, /* demoted, then stopped */
        {"fw", "12", "RW 0"},
        {"sh", "12", "RW 0"},
        {"wwr -ww www", "123", "WWW 0"}, /* several writers */
        {"wwr -wr", "112", "-WR 0"},     /* two addresses of one server */
        {"wwr --w www", "112", "XXW 1"},
        {"hh", "11", "WW 0"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_string_equal(follow(cases[i][0], cases[i][1]), cases[i][2]);
}

static void a_declared_reader_that_is_promoted_is_a_rival(void **state)
{
    (void)state;
    struct roles roles = {0};
    struct standing standing;
    struct error error;
    vector_push(&roles.members, (struct member){.standing = *answer('w', 1, &standing)});
    for (uint64_t i = 2; i < 4; i++)
        vector_push(&roles.members,
                    (struct member){.declared = DECLARED_READ_ONLY,
                                    .standing = *answer("rw"[i - 2], i, &standing)});
    assert_true(roles_start(&roles, &error));
    roles_update(&roles, 1, answer('w', 2, &standing));
    roles_update(&roles, 2, answer('w', 3, &standing));
    assert_int_equal(roles.members.items[1].role, ROLE_RIVAL);
    assert_int_equal(roles.members.items[2].role, ROLE_READER);
    roles_update(&roles, 0, NULL);
    assert_int_equal(roles_find(&roles, ROLE_WRITER, 0), 3);
    roles_free(&roles);
}

static void a_start_without_a_sure_writer_is_refused(void **state)
{
    (void)state;
    assert_contains(follow("rr", "12"), "standby or read-only");
    assert_contains(follow("fs", "12"), "replicates from another server");
    assert_contains(follow("hh", "12"), "may not see whether one is a replica");
}

static void clients_go_round_from_the_primary(void **state)
{
    (void)state;
    struct roles roles = {0};
    struct standing standing;
    struct error error;
    for (uint64_t i = 0; i < 3; i++)
        vector_push(&roles.members,
                    (struct member){.standing = *answer("rwr"[i], i + 1, &standing)});
    assert_true(roles_start(&roles, &error));
    for (uint64_t client = 0; client < 6; client++)
        assert_int_equal(roles_place(&roles, client), (client + 1) % 3);
    roles_update(&roles, 2, NULL);
    assert_int_equal(roles_place(&roles, 1), 1);
    roles_update(&roles, 1, answer('r', 2, &standing));
    assert_int_equal(roles_place(&roles, 0), 3);
    assert_int_equal(roles_place(&roles, 2), 0);
    roles_free(&roles);
}

static void only_a_single_set_is_made_local(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {" set\tsession\n a = 1 ;\n", "SET LOCAL a = 1 \n;"},
        {"SET session_replication_role = replica",
         "SET LOCAL session_replication_role = replica\n;"},
        {"SET SESSION AUTHORIZATION u", "SET LOCAL SESSION AUTHORIZATION u\n;"},
        {"SET SESSION CHARACTERISTICS AS TRANSACTION READ ONLY", "SET TRANSACTION READ ONLY\n;"},
        {"SET LOCAL a = 1", "SET LOCAL a = 1\n;"},
        {"SET a = 1; SET b = 2", ""},
        {"SETTLE", ""},
        {"RESET ALL", ""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct text local = {0};
        assert_int_equal(pooler_add_local(&local, cases[i][0]), *cases[i][1] != '\0');
        assert_string_equal(text_string(&local), cases[i][1]);
        text_free(&local);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_primary_is_followed),
        cmocka_unit_test(a_declared_reader_that_is_promoted_is_a_rival),
        cmocka_unit_test(a_start_without_a_sure_writer_is_refused),
        cmocka_unit_test(clients_go_round_from_the_primary),
        cmocka_unit_test(only_a_single_set_is_made_local),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
