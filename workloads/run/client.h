/* A client runs planned transactions on one endpoint, one after another, and records each. Every
 * session has a client id of its own in the log: the last transaction of a lost session may still
 * take effect after the next one has begun. */
#pragma once

#include "workloads/run/run_state.h"

struct client_thread;

/* Not yet connected. `number` picks its random stream. */
struct client_thread *client_create(struct run_state *run, uint64_t number, size_t endpoint,
                                    enum isolation isolation);

/* Waits for the thread if it was started. */
void client_free(struct client_thread *client);

bool client_connect(struct client_thread *client, struct error *error);

/* The level that the server reports for its session. */
enum isolation client_isolation(const struct client_thread *client);

/* Works in a thread of its own until the run is urged to stop. */
bool client_start(struct client_thread *client, struct error *error);

/* In the caller's thread, on a client that was not started: reads every key, and tries each batch
 * again until the recovery timeout. */
bool client_read_finally(struct client_thread *client, struct error *error);
