/* A yes must be true now, or a probe would send its next step too early. There are three sources:
 *
 * - SHOW ENGINE INNODB STATUS needs PROCESS. MariaDB's lists every transaction, but MySQL's leaves
 *   out those that have only read, and so most blocked SELECTs.
 * - MySQL's performance schema has every wait, but needs SELECT on it.
 * - information_schema.innodb_trx has every wait and needs only PROCESS, but it is a cache, which
 *   is refreshed only if nobody has read it for 100 ms. We believe a copy only if it shows the very
 *   query that asked for it. To spare the next 100 ms, we go on believing that a reader waits while
 *   no wait on the server has ended, so that it is in the same statement, and every writer of the
 *   copy is still active, so that the lock is still held. */
#include "drivers/clients/mysql_locks.h"

#include "base/clock.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define CACHE_REST (102 * MILLISECOND)
/* A transaction that has not written has no id, and InnoDB shows a number from here on. */
#define FIRST_READER_ID (UINT64_C(1) << 48)

struct lock_watch lock_watch_start(const char *version)
{
    return (struct lock_watch){.source =
                                   strstr(version, "MariaDB") ? SOURCE_REPORT : SOURCE_LOCK_TABLE};
}

static uint64_t number_at(const struct reply *reply, size_t row, size_t column)
{
    const char *value = reply_value(reply, row, column);
    return value ? strtoull(value, NULL, 10) : 0;
}

static bool ids_add(struct snapshot_ids *set, uint64_t id)
{
    if (set->count == SNAPSHOT_MOST_IDS)
        return false;
    set->ids[set->count++] = id;
    return true;
}

static bool ids_have(const struct snapshot_ids *set, uint64_t id)
{
    for (size_t i = 0; i < set->count; i++)
        if (set->ids[i] == id)
            return true;
    return false;
}

/* A row's lock bears the thread that last moved the row, which may be the one that it waits for.
 * Only the lock on the table tells whose transaction it is. */
static enum lock_wait ask_lock_table(const struct inquirer *inquirer, uint64_t id)
{
    char sql[320];
    snprintf(sql, sizeof sql,
             "SELECT count(*) > 0 FROM performance_schema.data_lock_waits STRAIGHT_JOIN "
             "performance_schema.data_locks ON engine_transaction_id = "
             "requesting_engine_transaction_id WHERE lock_type = 'TABLE' AND "
             "thread_id = ps_thread_id(%" PRIu64 ")",
             id);
    return reply_lock_wait(inquire(inquirer, sql));
}

/* The report's list of transactions, or NULL. For each that waits, it has:
 *
 *   ---TRANSACTION 1290, ACTIVE 2 sec starting index read
 *   LOCK WAIT 2 lock struct(s), heap size 1128, 1 row lock(s)
 *   MariaDB thread id 12, OS thread handle ...
 *
 * What comes before the list tells of the latest deadlock, in the same words. */
static const char *ask_report(const struct inquirer *inquirer)
{
    const char *status = reply_value(inquire(inquirer, "SHOW ENGINE INNODB STATUS"), 0, 2);
    return status ? strstr(status, "\nLIST OF TRANSACTIONS FOR EACH SESSION") : NULL;
}

/* Whether the session is the next one named after some occurrence of `mark`. */
static bool report_has_session(const char *list, const char *mark, uint64_t id)
{
    static const char thread[] = " thread id ";
    for (const char *at = list; (at = strstr(at, mark)) && (at = strstr(at, thread));)
        if (strtoull(at + strlen(thread), NULL, 10) == id)
            return true;
    return false;
}

static bool report_has_writers(const char *list, const struct lock_snapshot *snapshot)
{
    for (size_t i = 0; i < snapshot->writers.count; i++) {
        char line[64];
        snprintf(line, sizeof line, "\n---TRANSACTION %" PRIu64 ", ACTIVE",
                 snapshot->writers.ids[i]);
        if (!strstr(list, line))
            return false;
    }
    return snapshot->whole;
}

static bool count_ended_waits(const struct inquirer *inquirer, uint64_t *count)
{
    const struct reply *reply =
        inquire(inquirer, "SHOW GLOBAL STATUS LIKE 'Innodb_row_lock%waits'");
    *count = number_at(reply, 1, 1) - number_at(reply, 0, 1); /* all, less the current ones */
    return reply->rows == 2;
}

/* Fails if the reply is an older copy than the query `sql` should have got. */
static bool take_snapshot(struct lock_snapshot *snapshot, const struct reply *reply,
                          const char *sql)
{
    bool fresh = false;
    for (size_t row = 0; row < reply->rows; row++) {
        const uint64_t txn = number_at(reply, row, 0);
        const char *query = reply_value(reply, row, 3);
        if (txn < FIRST_READER_ID)
            snapshot->whole &= ids_add(&snapshot->writers, txn);
        else if (number_at(reply, row, 2))
            ids_add(&snapshot->waiters, number_at(reply, row, 1));
        fresh = fresh || (query && strcmp(query, sql) == 0);
    }
    return fresh;
}

/* Our own query is in the cache only while we are in a transaction. */
static void read_cache(struct lock_watch *watch, const struct inquirer *inquirer)
{
    struct lock_snapshot snapshot = {0};
    char sql[160];
    snprintf(sql, sizeof sql,
             "SELECT trx_id, trx_mysql_thread_id, trx_state = 'LOCK WAIT', trx_query, %" PRId64
             " FROM information_schema.innodb_trx",
             clock_now());
    snapshot.whole = count_ended_waits(inquirer, &snapshot.ended_waits);
    inquire(inquirer, "START TRANSACTION WITH CONSISTENT SNAPSHOT");
    const bool fresh = take_snapshot(&snapshot, inquire(inquirer, sql), sql);
    watch->cache_read_at = clock_now();
    inquire(inquirer, "ROLLBACK");
    watch->snapshot = fresh ? snapshot : (struct lock_snapshot){0};
}

/* For a session that the report leaves out. One that was seen waiting is worth waiting for, since a
 * no between two yeses would be taken for progress. */
static bool reader_waits(struct lock_watch *watch, const struct inquirer *inquirer, uint64_t id,
                         bool writers_remain)
{
    const bool waited = ids_have(&watch->snapshot.waiters, id);
    uint64_t ended_waits;
    if (waited && writers_remain && count_ended_waits(inquirer, &ended_waits) &&
        ended_waits == watch->snapshot.ended_waits)
        return true;
    const int64_t rest = watch->cache_read_at + CACHE_REST - clock_now();
    if (rest > 0 && !waited)
        return false;
    if (rest > 0)
        clock_sleep(rest);
    read_cache(watch, inquirer);
    return ids_have(&watch->snapshot.waiters, id);
}

enum lock_wait lock_watch_ask(struct lock_watch *watch, const struct inquirer *inquirer,
                              uint64_t id)
{
    if (watch->source == SOURCE_LOCK_TABLE) {
        const enum lock_wait answer = ask_lock_table(inquirer, id);
        if (answer != LOCK_WAIT_UNKNOWN)
            return answer;
        watch->source = SOURCE_REPORT_AND_CACHE;
    }
    const char *list = ask_report(inquirer);
    if (!list)
        return LOCK_WAIT_UNKNOWN;
    if (report_has_session(list, "\nLOCK WAIT ", id))
        return LOCK_WAIT_YES;
    if (watch->source == SOURCE_REPORT || report_has_session(list, ", ACTIVE ", id))
        return LOCK_WAIT_NO;
    return reader_waits(watch, inquirer, id, report_has_writers(list, &watch->snapshot))
               ? LOCK_WAIT_YES
               : LOCK_WAIT_NO;
}
