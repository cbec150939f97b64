/* Counts how a run's transactions ended, and says when that makes the run worthless. */
#pragma once

#include "base/string_list.h"
#include "workloads/plan/planner.h"
#include "workloads/run/state/overlap.h"
#include "workloads/statements/execute.h"

struct tally_counts {
    uint64_t tried, committed;
};

struct tally_endpoint {
    const char *name;
    bool committed, refused; /* any transaction */
};

/* Zeroed at the start. */
struct tally {
    uint64_t finished;           /* of the workload; the rest but `statements` are among these */
    struct tally_counts all;     /* that were meant to commit */
    struct tally_counts writing; /* those of `all` that write */
    struct tally_counts by_kind[STATEMENT_MOST_KINDS + 1]; /* uses in `all`, by number */
    uint64_t statements;
    uint64_t committed_statements; /* of `all`, without BEGIN and COMMIT */
    uint64_t lost_connections, timeouts, refusals, many_rows;
    uint64_t read_only_refusals; /* which a switchover brings */
    /* The latest error of any transaction, of a refused statement, and of `many_rows`. */
    struct text last_error, last_refusal, last_many_rows;
    VECTOR(struct tally_endpoint) endpoints;
    struct overlap overlap;
    bool disturbed; /* by a fault or a failover, so that lost connections and timeouts are expected
                     */
};

void tally_free(struct tally *tally);

/* `status` is that of the transaction's last operation. Takes the executor's `statements`. */
void tally_add(struct tally *tally, enum plan plan, const struct event *event,
               struct executor *executor, enum execute_status status);

/* Notes how a transaction fared on the endpoint of this name, which is borrowed. */
void tally_add_endpoint(struct tally *tally, const char *name, const struct event *event,
                        enum reply_cause cause);

/* Grows for as long as the run does useful work. */
uint64_t tally_progress(const struct tally *tally);

/* Fails, saying why, if a run with these counts must not pass. */
bool tally_judge(const struct tally *tally, struct error *error);

/* The part of that which tells of a fault in the server or the SQL, and not of too little work. */
bool tally_judge_health(const struct tally *tally, struct error *error);

/* Fails if nothing disturbed the run and no two of its transactions conflicted. */
bool tally_judge_overlap(const struct tally *tally, struct error *error);

/* Fails if an added statement is always rolled back, and warns of one that was hardly tried. */
bool tally_judge_extras(const struct tally *tally, const struct schema *schema,
                        string_list *warnings, struct error *error);

/* Adds a sentence for each kind of failure that the user would not expect. */
void tally_add_warnings(const struct tally *tally, string_list *warnings);
