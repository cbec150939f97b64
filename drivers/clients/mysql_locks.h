/* Finds out whether a session of MySQL or MariaDB waits for one of InnoDB's locks. */
#pragma once

#include "drivers/clients/driver.h"

enum lock_source {
    SOURCE_REPORT,           /* MariaDB's status report */
    SOURCE_LOCK_TABLE,       /* MySQL's performance schema */
    SOURCE_REPORT_AND_CACHE, /* MySQL's, for an account that may not read that */
};

enum { SNAPSHOT_MOST_IDS = 128 };

struct snapshot_ids {
    size_t count;
    uint64_t ids[SNAPSHOT_MOST_IDS];
};

/* InnoDB's transactions at one moment. */
struct lock_snapshot {
    struct snapshot_ids waiters; /* sessions that waited in a transaction without writes */
    struct snapshot_ids writers; /* transactions that could have held them up */
    bool whole;                  /* no writer is missing */
    uint64_t ended_waits;        /* the server's count, from just before */
};

/* What one connection keeps between its questions. */
struct lock_watch {
    enum lock_source source;
    int64_t cache_read_at; /* 0 for never */
    struct lock_snapshot snapshot;
};

/* `version` is the one in the server's greeting. */
struct lock_watch lock_watch_start(const char *version);

/* It may take a tenth of a second, and a wait may go unseen for as long. */
enum lock_wait lock_watch_ask(struct lock_watch *watch, const struct inquirer *inquirer,
                              uint64_t id);
