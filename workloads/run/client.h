/* A client runs planned transactions one after another, and records each. It moves to another
 * endpoint when the roles change. Every session has a client id of its own in the log: the last
 * transaction of a lost session may still take effect after the next one has begun. */
#pragma once

#include "workloads/run/state/run_state.h"

struct client_thread;

/* Not yet connected. `number` picks its random stream and its endpoint. */
struct client_thread *client_create(struct run_state *run, uint64_t number,
                                    enum isolation isolation);

/* Waits for the thread if it was started. */
void client_free(struct client_thread *client);

/* Leaves it with a session on the endpoint where it now belongs. */
bool client_connect(struct client_thread *client, struct error *error);

/* Of a connected client: its endpoint, and the level that the server reports for its session. */
const struct endpoint *client_endpoint(const struct client_thread *client);
enum isolation client_isolation(const struct client_thread *client);

/* Works in a thread of its own until the run is urged to stop. */
bool client_start(struct client_thread *client, struct error *error);

/* In the caller's thread, on a client that was not started: tries once to make some final reads on
 * the primary. Returns CAUSE_NONE, or sets the error. */
enum reply_cause client_read_finally(struct client_thread *client, uint64_t first, uint64_t count,
                                     struct error *error);
