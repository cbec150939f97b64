/* Plays scripts on a cluster at one isolation level. It keeps its connections from one play to the
 * next, and gives each play new tables: dead rows and statistics would change what gets locked. */
#pragma once

#include "drivers/cluster/cluster.h"
#include "workloads/probe/guess.h"
#include "workloads/probe/script.h"
#include "workloads/run/progress_hooks.h"
#include "workloads/statements/schema.h"

struct play_settings {
    enum isolation isolation; /* one that the cluster has */
    int64_t lock_timeout;
    int64_t block_wait; /* where the server cannot be asked, so slow a statement is blocked */
    const struct progress_hooks *hooks; /* no play starts after an interrupt */
};

/* How the server kept a script from running as written, from the mildest to the gravest. */
enum hindrance {
    HINDRANCE_NONE, /* at most, statements waited */
    HINDRANCE_ROLLBACK,
    HINDRANCE_DEADLOCK,
    HINDRANCE_TIMEOUT, /* also a COMMIT whose outcome stayed unknown */
};

struct play {
    enum hindrance hindrance;
    guess_set guessed;
    enum isolation reported; /* by the server */
    struct history *history; /* with times and final reads; keys go by the script's names */
    struct transcript transcript;
};

struct script_runner;

/* The cluster and the schema's statements are borrowed. The schema need only have been started. */
struct script_runner *script_runner_create(struct cluster *cluster,
                                           const struct play_settings *settings,
                                           const struct schema *schema);
void script_runner_free(struct script_runner *runner);

/* Fails on what says nothing about isolation: a lost connection, a missing privilege, a refused
 * statement, an interrupt. The caller frees the play, also then. */
bool script_runner_play(struct script_runner *runner, const struct script *script,
                        struct play *play, struct error *error);
void play_free(struct play *play);
