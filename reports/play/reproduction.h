/* A replayed finding as a bug report, as JSON, and as a test for the server's own suite. */
#pragma once

#include "checker/findings/findings.h"
#include "history/model/transcript.h"
#include "history/schedule/schedule.h"

/* All is borrowed, and holds no password. */
struct reproduction {
    const char *name;    /* "lost-update-committed" */
    const char *server;  /* "MariaDB 10.11.19" */
    const char *asked;   /* "repeatable-read" */
    enum level promised; /* by the server for that */
    level_set promised_guarantees;
    enum level expected;  /* of the history that was given */
    string_list origin;   /* the witness's transactions in that history: "T1 = #4180" */
    string_list settings; /* "NAME=VALUE" */
    string_list session_sql;
    string_list extras;      /* sentences on SQL that was sent besides the transcript */
    string_list connections; /* "T1 on node2"; empty if all is as usual */
    string_list advice;      /* on why it may not have replayed */
    uint64_t scripts, replays, shown;
    const char *slice; /* where it was saved, or NULL */
    size_t slice_txns;

    /* What showed it, or else what was tried first. NULL if nothing could be tried. */
    const struct schedule *schedule;
    const struct transcript *transcript;

    /* NULL or empty unless it showed. The history's transactions are numbered from 1. */
    const struct history *history;
    const struct witness *witness;
    string_list serial_orders;
    string_list legend; /* "x is the row with id 52" */
};

/* Frees the lists. */
void reproduction_free(struct reproduction *reproduction);

/* ASCII within REPORT_WIDTH columns, verdict first. */
void reproduction_text(struct text *text, const struct reproduction *reproduction);

/* `failure` says what went wrong, or is NULL. The reproduction may be as good as zeroed then. */
void reproduction_json(struct text *text, const struct reproduction *reproduction,
                       const char *failure);

/* A spec for PostgreSQL's isolationtester. Fails on SQL that a spec cannot hold. */
bool reproduction_spec(struct text *text, const struct reproduction *reproduction,
                       struct error *error);

/* A test for mysqltest and mariadb-test, and the output that it gives while the anomaly shows. */
void reproduction_mysqltest(struct text *test, struct text *result,
                            const struct reproduction *reproduction);
