/* How the driver learns of lock waits from Oracle's MySQL, against a model of what that server
 * answers. Session 7 has only read, and session 8 holds its lock in transaction 1290. */
#include "base/clock.h"
#include "drivers/clients/mysql_locks.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <string.h>

enum { READER = 7, WRITER = 8 };

static struct model {
    bool may_select, has_process;
    bool reader_waits, writer_active, writer_waits;
    bool cache_is_kept_stale; /* by someone else who reads it all the time */
    unsigned ended_waits;
    const char *cached_wait, *cached_writer;
    char cached_query[256];
    int64_t cache_read_at;
    unsigned cache_reads, early_reads, questions;
    bool in_transaction;
} model;

static const struct reply *rows_of(const char *const *values, size_t rows, size_t columns)
{
    static const char *kept[12];
    static struct reply reply;
    memcpy(kept, values, rows * columns * sizeof *values);
    reply = (struct reply){.rows = rows, .columns = columns, .values = kept};
    return &reply;
}

static const struct reply *show_status(void)
{
    static char status[512];
    snprintf(status, sizeof status,
             "LATEST DETECTED DEADLOCK\nLOCK WAIT 2 lock struct(s)\nMySQL thread id 7, OS\n"
             "LIST OF TRANSACTIONS FOR EACH SESSION:\n---TRANSACTION 421135691947224, not started\n"
             "%s%s%s",
             model.writer_active ? "---TRANSACTION 1290, ACTIVE 1 sec\n" : "",
             model.writer_waits ? "LOCK WAIT 2 lock struct(s)\n" : "",
             model.writer_active ? "MySQL thread id 8, OS thread handle 1\n" : "");
    return rows_of((const char *[]){"InnoDB", "", status}, 1, 3);
}

static const struct reply *show_counters(void)
{
    static char all[16];
    snprintf(all, sizeof all, "%u", model.ended_waits + model.reader_waits);
    return rows_of((const char *[]){"current", model.reader_waits ? "1" : "0", "all", all}, 2, 2);
}

static const struct reply *show_cache(const char *sql)
{
    const bool early = clock_now() - model.cache_read_at <= 100 * MILLISECOND;
    if (!early && !model.cache_is_kept_stale) {
        model.cached_wait = model.reader_waits ? "1" : "0";
        model.cached_writer = model.writer_active ? "1290" : "421135691948840";
        snprintf(model.cached_query, sizeof model.cached_query, "%s",
                 model.in_transaction ? sql : "");
    }
    model.cache_read_at = clock_now();
    model.cache_reads++;
    model.early_reads += early;
    return rows_of((const char *[]){model.cached_writer, "8", "0", NULL, "421135691948032", "7",
                                    model.cached_wait, "SELECT", "421135691947224", "9", "0",
                                    model.cached_query},
                   3, 4);
}

static const struct reply *answer(void *context, const char *sql)
{
    static const struct reply done, denied = {.outcome = REPLY_ABORTED, .cause = CAUSE_PRIVILEGE};
    (void)context;
    model.questions++;
    if (strstr(sql, "data_lock_waits")) {
        const bool waits = model.reader_waits && strstr(sql, "ps_thread_id(7)");
        return model.may_select ? rows_of((const char *[]){waits ? "1" : "0"}, 1, 1) : &denied;
    }
    if (strstr(sql, "INNODB STATUS"))
        return model.has_process ? show_status() : &denied;
    if (strstr(sql, "GLOBAL STATUS"))
        return show_counters();
    if (strstr(sql, "innodb_trx"))
        return show_cache(sql);
    model.in_transaction = strcmp(sql, "ROLLBACK") != 0;
    return &done;
}

static struct lock_watch watch;

static enum lock_wait ask(uint64_t id)
{
    const enum lock_wait wait = lock_watch_ask(&watch, &(struct inquirer){.ask = answer}, id);
    assert_false(model.in_transaction);
    assert_int_equal(model.early_reads, 0); /* each would keep the cache stale for longer */
    return wait;
}

static void start(const char *version, bool may_select, bool has_process)
{
    model = (struct model){.may_select = may_select,
                           .has_process = has_process,
                           .reader_waits = true,
                           .writer_active = true};
    watch = lock_watch_start(version);
}

static void the_performance_schema_is_enough(void **state)
{
    (void)state;
    start("8.4.2", true, false);
    assert_int_equal(ask(READER), LOCK_WAIT_YES);
    assert_int_equal(ask(WRITER), LOCK_WAIT_NO);
    assert_int_equal(model.questions, 2);
    start("8.4.2", false, false);
    assert_int_equal(ask(READER), LOCK_WAIT_UNKNOWN);
}

static void the_report_decides_for_whom_it_lists(void **state)
{
    (void)state;
    start("8.4.2", false, true);
    assert_int_equal(ask(WRITER), LOCK_WAIT_NO);
    model.writer_waits = true;
    assert_int_equal(ask(WRITER), LOCK_WAIT_YES);
    assert_int_equal(model.cache_reads, 0);
    start("10.11.19-MariaDB", true, true);
    assert_int_equal(ask(READER), LOCK_WAIT_NO);
    assert_int_equal(model.questions, 1);
}

static void one_copy_serves_while_the_wait_must_last(void **state)
{
    (void)state;
    start("8.4.2", false, true);
    for (int i = 0; i < 10; i++)
        assert_int_equal(ask(READER), LOCK_WAIT_YES);
    assert_int_equal(model.cache_reads, 1);
    model.ended_waits++; /* someone else's */
    assert_int_equal(ask(READER), LOCK_WAIT_YES);
    assert_int_equal(model.cache_reads, 2);
}

static void a_wait_that_has_ended_is_never_reported(void **state)
{
    (void)state;
    for (int ending = 0; ending < 4; ending++) {
        start("8.4.2", false, true);
        assert_int_equal(ask(READER), LOCK_WAIT_YES);
        model.reader_waits = false;
        if (ending & 1)
            model.writer_active = false; /* and the reader has yet to wake and be counted */
        else
            model.ended_waits++; /* as by a timeout */
        model.cache_is_kept_stale = ending & 2;
        assert_int_equal(ask(READER), LOCK_WAIT_NO);
    }
}

static void asking_often_does_not_keep_the_cache_stale(void **state)
{
    (void)state;
    start("8.4.2", false, true);
    model.reader_waits = false;
    assert_int_equal(ask(READER), LOCK_WAIT_NO);
    model.reader_waits = true;
    while (ask(READER) != LOCK_WAIT_YES) {
        assert_int_equal(model.cache_reads, 1);
        clock_sleep(MILLISECOND);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_performance_schema_is_enough),
        cmocka_unit_test(the_report_decides_for_whom_it_lists),
        cmocka_unit_test(one_copy_serves_while_the_wait_must_last),
        cmocka_unit_test(a_wait_that_has_ended_is_never_reported),
        cmocka_unit_test(asking_often_does_not_keep_the_cache_stale),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
