/* Starts and stops one node, and talks to it as its administrator. Every wait ends after
 * LOCAL_START_TIMEOUT. */
#pragma once

#include "drivers/clients/session.h"
#include "drivers/local/recipe.h"

/* Starts the node's program. It must not be running. */
bool node_launch(struct local *local, size_t index, struct error *error);

/* Waits until a launched node passes the recipe's ready query. */
bool node_await_service(struct local *local, size_t index, struct error *error);

/* Both in turn. */
bool node_start(struct local *local, size_t index, struct error *error);

/* Shuts the node down, and kills it if that takes too long. Returns whether it ended cleanly. */
bool node_stop(struct local *local, size_t index);

/* Removes the data folder of a node that is not running. */
bool node_erase(struct local *local, size_t index, struct error *error);

/* Leaves the statement's answer in the session, which the caller closes even after a failure. */
bool node_ask(const struct local *local, size_t index, const char *sql, struct session *session,
              struct error *error);

/* Each runs statements, in sessions of their own. A list ends with NULL. */
bool node_execute(const struct local *local, size_t index, const char *sql, struct error *error);
bool node_execute_all(const struct local *local, size_t index, const char *const *statements,
                      struct error *error);

/* Adds the query's single answer to the text; nothing if it is NULL or there is no row. */
bool node_read(const struct local *local, size_t index, const char *query, struct text *answer,
               struct error *error);

/* Repeats the query until it yields true. `goal` completes "NODE did not". */
bool node_await(struct local *local, size_t index, const char *query, const char *goal,
                struct error *error);
