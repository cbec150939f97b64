#include "workloads/run/state/tally.h"

#include "workloads/plan/extras.h"

#include <inttypes.h>
#include <string.h>

enum { LEAST_COMMITTED_ONE_IN = 50, MOST_REFUSED_ONE_IN = 10 };

void tally_free(struct tally *tally)
{
    text_free(&tally->last_error);
    text_free(&tally->last_refusal);
    text_free(&tally->last_many_rows);
    vector_free(&tally->endpoints);
    overlap_free(&tally->overlap);
}

static bool writes(const struct event *event)
{
    for (size_t i = 0; i < event->ops.count; i++)
        if (!op_kind_reads(event->ops.items[i].kind))
            return true;
    return false;
}

static void count(struct tally_counts *counts, const struct event *event)
{
    counts->tried++;
    counts->committed += event->type == EVENT_OK;
}

static void keep_error(struct text *kept, const struct event *event)
{
    text_truncate(kept, 0);
    text_add(kept, text_string(&event->error));
}

void tally_add(struct tally *tally, enum plan plan, const struct event *event,
               struct executor *executor, enum execute_status status)
{
    const enum reply_cause cause = executor->cause;
    if (cause != CAUSE_NONE)
        keep_error(&tally->last_error, event);
    if (plan == PLAN_FINAL)
        return;
    tally->statements += executor->statements;
    executor->statements = 0;
    if (plan == PLAN_SEEDING)
        return;
    tally->finished++;
    if (plan == PLAN_COMMIT)
        count(&tally->all, event);
    if (plan == PLAN_COMMIT && writes(event))
        count(&tally->writing, event);
    for (size_t i = 0; plan == PLAN_COMMIT && i < event->ops.count; i++) {
        count(&tally->by_kind[event->ops.items[i].statement], event);
        tally->committed_statements +=
            event->type == EVENT_OK && event->ops.items[i].form != FORM_JOINED;
    }
    tally->lost_connections += cause == CAUSE_CONNECTION_LOST;
    tally->timeouts += cause == CAUSE_TIMEOUT;
    if (cause_is_refusal(cause)) {
        tally->refusals++;
        tally->read_only_refusals += cause == CAUSE_READ_ONLY;
        keep_error(&tally->last_refusal, event);
    }
    if (status == EXECUTE_MANY_ROWS) {
        tally->many_rows++;
        keep_error(&tally->last_many_rows, event);
    }
}

void tally_add_endpoint(struct tally *tally, const char *name, const struct event *event,
                        enum reply_cause cause)
{
    size_t at = 0;
    while (at < tally->endpoints.count && strcmp(tally->endpoints.items[at].name, name) != 0)
        at++;
    if (at == tally->endpoints.count)
        vector_push(&tally->endpoints, (struct tally_endpoint){.name = name});
    tally->endpoints.items[at].committed |= event->type == EVENT_OK;
    tally->endpoints.items[at].refused |= cause_is_refusal(cause);
}

/* Reads alone are no progress where writes are tried: a server with a full disk still reads. */
uint64_t tally_progress(const struct tally *tally)
{
    return tally->writing.tried ? tally->writing.committed : tally->all.committed;
}

static bool judge_counts(const struct tally *tally, struct tally_counts counts, const char *what,
                         struct error *error)
{
    if (counts.committed * LEAST_COMMITTED_ONE_IN >= counts.tried)
        return true;
    return error_set(error, ERROR_ENVIRONMENT, "only %" PRIu64 " of %" PRIu64 " %s committed%s%s",
                     counts.committed, counts.tried, what,
                     tally->last_error.length ? "; the last error: " : "",
                     text_string(&tally->last_error));
}

/* The others' commits must not make a pass of an endpoint that lacks the tables. */
static bool judge_endpoints(const struct tally *tally, struct error *error)
{
    for (size_t i = 0; i < tally->endpoints.count; i++) {
        const struct tally_endpoint *endpoint = &tally->endpoints.items[i];
        if (endpoint->refused && !endpoint->committed)
            return error_set(error, ERROR_ENVIRONMENT,
                             "nothing committed on %s; is it part of the same cluster? The last "
                             "refusal: %s",
                             endpoint->name, text_string(&tally->last_refusal));
    }
    return true;
}

/* As when the writer turned read-only, and the rest of the run tested nothing. */
static bool judge_refusals(const struct tally *tally, struct error *error)
{
    return tally->disturbed || tally->refusals * MOST_REFUSED_ONE_IN <= tally->finished ||
           error_set(error, ERROR_ENVIRONMENT,
                     "the server refused %" PRIu64 " of %" PRIu64 " transactions; the last: %s",
                     tally->refusals, tally->finished, text_string(&tally->last_refusal));
}

/* Under faults, even a lone client tests that commits last. */
bool tally_judge_overlap(const struct tally *tally, struct error *error)
{
    return tally->disturbed || tally->overlap.found ||
           error_set(error, ERROR_ENVIRONMENT,
                     "no two transactions ever conflicted, so isolation was not tested; use more "
                     "clients, more writes, fewer keys or a longer run");
}

bool tally_judge_health(const struct tally *tally, struct error *error)
{
    if (tally->many_rows)
        return error_set(error, ERROR_ENVIRONMENT,
                         "a primary key matched several rows in %" PRIu64 " transactions: %s",
                         tally->many_rows, text_string(&tally->last_many_rows));
    return judge_endpoints(tally, error) && judge_refusals(tally, error);
}

bool tally_judge(const struct tally *tally, struct error *error)
{
    if (tally->many_rows)
        return tally_judge_health(tally, error);
    if (!tally->all.tried)
        return error_set(error, ERROR_ENVIRONMENT, "no transaction of the workload committed");
    return judge_counts(tally, tally->all, "transactions", error) &&
           judge_counts(tally, tally->writing, "writing transactions", error) &&
           tally_judge_health(tally, error);
}

bool tally_judge_extras(const struct tally *tally, const struct schema *schema,
                        string_list *warnings, struct error *error)
{
    for (size_t i = 0; i < schema->statements->count; i++) {
        const struct statement_kind *kind = &schema->statements->kinds[i];
        const struct tally_counts counts = tally->by_kind[kind->number];
        if (!extras_include(schema, kind) || counts.committed)
            continue;
        if (counts.tried >= LEAST_COMMITTED_ONE_IN)
            return error_set(error, ERROR_ENVIRONMENT,
                             "none of %" PRIu64 " uses of the statement %s committed", counts.tried,
                             kind->name);
        string_list_format(warnings, "The statement %s was not tested: %s.", kind->name,
                           counts.tried ? "no use of it committed" : "the run dealt it nothing");
    }
    return true;
}

void tally_add_warnings(const struct tally *tally, string_list *warnings)
{
    if (tally->lost_connections && !tally->disturbed)
        string_list_format(warnings,
                           "Connections lost although no fault was injected: %" PRIu64
                           "; look for a crash in the server's log.",
                           tally->lost_connections);
    if (tally->timeouts && !tally->disturbed)
        string_list_format(warnings,
                           "Statements that got no answer within the timeout: %" PRIu64 ".",
                           tally->timeouts);
    if (tally->refusals > (tally->disturbed ? tally->read_only_refusals : 0))
        string_list_format(warnings,
                           "Statements that the server refused: %" PRIu64 "; the last: %s.",
                           tally->refusals, text_string(&tally->last_refusal));
}
