/* Real-time order is the order of the file. This holds it against the file's own statement times,
 * which differ where, say, the files of several clients were joined end to end. */
#pragma once

#include "history/model/history.h"

/* If a transaction's first statement was answered before a commit that stands ahead of it was sent,
 * returns a copy of the transactions in which it does not follow that commit. Else NULL. */
struct txn *real_time_correct(const struct history *history);

/* Whether by its own times a transaction began before a commit that stands ahead had ended. */
bool real_time_is_doubtful(const struct history *history);
