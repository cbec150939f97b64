#include "checker/evidence/real_time.h"

#include <string.h>

static int64_t first_answered(const struct history *history, uint32_t id)
{
    const struct txn *txn = &history->txns.items[id];
    const int64_t time =
        txn->op_count ? history_op_time(history, txn->first_op).answered : TIME_UNKNOWN;
    return time != TIME_UNKNOWN ? time : history_end_time(history, id).answered;
}

/* For each count of transactions, a time until which one of the first so many had not committed. */
static int64_t *latest_commits(const struct history *history, bool by_statements)
{
    int64_t *latest = memory_resize(NULL, history->txns.count + 1, sizeof *latest);
    latest[0] = TIME_UNKNOWN;
    for (uint32_t id = 0; id < history->txns.count; id++) {
        const struct txn *txn = &history->txns.items[id];
        const int64_t time = by_statements ? history_end_time(history, id).sent : txn->finished_at;
        latest[id + 1] = txn->outcome == OUTCOME_COMMITTED && time > latest[id] ? time : latest[id];
    }
    return latest;
}

/* The most transactions, below `high`, that may all have committed by then. */
static uint32_t committed_by(const int64_t *latest, uint32_t high, int64_t time)
{
    uint32_t low = 0;
    while (high - low > 1) {
        const uint32_t middle = low + (high - low) / 2;
        if (latest[middle] <= time)
            low = middle;
        else
            high = middle;
    }
    return low;
}

struct txn *real_time_correct(const struct history *history)
{
    if (!history->end_times.count)
        return NULL;
    const size_t count = history->txns.count;
    int64_t *latest = latest_commits(history, true);
    struct txn *corrected = NULL;
    for (uint32_t id = 0; id < count; id++) {
        const uint32_t after = history->txns.items[id].after;
        const int64_t begun = first_answered(history, id);
        if (begun == TIME_UNKNOWN || latest[after] <= begun)
            continue;
        if (!corrected)
            corrected = memcpy(memory_resize(NULL, count, sizeof *corrected), history->txns.items,
                               count * sizeof *corrected);
        corrected[id].after = committed_by(latest, after, begun);
    }
    free(latest);
    return corrected;
}

/* A recorder notes the time of an invocation, then waits for its turn at the log, and only then
 * sends. So where there are statement times, they alone say when a transaction began. */
static int64_t began_at(const struct history *history, const struct txn *txn)
{
    if (!history->end_times.count)
        return txn->invoked_at;
    return txn->op_count ? history_op_time(history, txn->first_op).sent : TIME_UNKNOWN;
}

bool real_time_is_doubtful(const struct history *history)
{
    int64_t *latest = latest_commits(history, false);
    bool doubtful = false;
    for (uint32_t id = 0; id < history->txns.count && !doubtful; id++) {
        const struct txn *txn = &history->txns.items[id];
        const int64_t began = began_at(history, txn);
        doubtful = began != TIME_UNKNOWN && began < latest[txn->after];
    }
    free(latest);
    return doubtful;
}
