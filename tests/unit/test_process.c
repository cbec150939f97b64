/* Running other programs. */
#include "base/clock.h"
#include "base/system/process.h"
#include "tests/support/test.h"

static void passes_arguments_as_they_are(void **state)
{
    (void)state;
    struct error error;
    char *const equal[] = {"test", "$HOME; *", "=", "$HOME; *", NULL};
    require_ok(process_run(equal, 60 * SECOND, &error), &error);
}

static void does_not_wait_for_what_the_program_left_running(void **state)
{
    (void)state;
    struct error error;
    /* The child ends by itself, but only after this test program has. */
    char *const daemon[] = {"sh", "-c", "tail -s 0.1 --pid=$PPID -f /dev/null &", NULL};
    require_ok(process_run(daemon, 60 * SECOND, &error), &error);
}

static void says_how_it_failed(void **state)
{
    (void)state;
    struct error error;
    require(!process_run((char *[]){"sh", "-c", "echo no; echo way >&2; exit 7", NULL}, 60 * SECOND,
                         &error));
    assert_string_equal(error.message, "sh exited with 7: no way");
    require(!process_run((char *[]){"sh", "-c", "kill $$", NULL}, 60 * SECOND, &error));
    assert_string_equal(error.message, "sh was ended by signal 15");
    require(!process_run((char *[]){"/no/such/program", NULL}, 60 * SECOND, &error));
    assert_string_equal(error.message, "cannot run /no/such/program: No such file or directory");
    require(!process_run((char *[]){"sleep", "600", NULL}, 50 * MILLISECOND, &error));
    assert_string_equal(error.message, "sleep did not end within 0.05 s and was killed");
    assert_int_equal(error.kind, ERROR_ENVIRONMENT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(passes_arguments_as_they_are),
        cmocka_unit_test(does_not_wait_for_what_the_program_left_running),
        cmocka_unit_test(says_how_it_failed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
