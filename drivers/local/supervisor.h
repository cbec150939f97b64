/* Programs and a folder that cannot outlive us, however we end.
 *
 *   popcheck --- janitor              removes the folder once popcheck and all keepers are gone
 *            \-- keeper --- server    kills all below it once popcheck or the server is gone
 *
 * Each learns of popcheck's end from a socket that closes. They have sessions of their own, so
 * Ctrl-C reaches popcheck alone, which can then make its final reads. */
#pragma once

#include "base/error.h"
#include "base/string_list.h"

#include <sys/types.h>

struct supervisor {
    char *folder; /* private to the account; short, and made of plain characters */
    uid_t user;   /* that programs run as: never root, which the servers refuse */
    gid_t group;
    string_list environment; /* none of the user's database settings */
    pid_t janitor;
    int lifeline; /* closed when the folder may go */
};

/* Zeroed while nothing runs. */
struct supervised {
    pid_t keeper;
    int lifeline;
};

/* As root, programs will run as `account`, or else as nobody. */
bool supervisor_create(struct supervisor *supervisor, const char *account, struct error *error);

/* Removes the folder. Every program must have been stopped. */
void supervisor_free(struct supervisor *supervisor);

/* Starts a program, given by its path, with its output replacing the file `log`. */
bool supervisor_start(const struct supervisor *supervisor, char *const *arguments, const char *log,
                      struct supervised *program, struct error *error);

/* Whether the program has ended, or does within the timeout; `succeeded` may be NULL. */
bool supervised_wait(struct supervised *program, int64_t timeout, bool *succeeded);

/* Signals the program's first process only. */
void supervised_signal(const struct supervised *program, int signal_number);

/* Each acts on all of the program's processes, and does nothing if it has ended. */
void supervised_pause(const struct supervised *program);
void supervised_resume(const struct supervised *program);
void supervised_kill(struct supervised *program);
