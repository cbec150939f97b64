#include "workloads/run/feature_use.h"

#include "workloads/plan/extras.h"
#include "workloads/plan/items.h"
#include "workloads/run/rehearsal.h"
#include "workloads/statements/sql.h"

#include <inttypes.h>

/* A feature without statements or background SQL of its own is in all that was sent. */
static uint64_t count_committed(const struct run_state *run, const struct variant *variant,
                                uint64_t in_background)
{
    uint64_t count = 0;
    bool numbered = false;
    for (size_t i = 0; variant->statements && i < variant->statements->count; i++) {
        const uint8_t number =
            statement_named(run->schema.statements, variant->statements->keys[i]->text)->number;
        count += number ? run->tally.by_kind[number].committed : 0;
        numbered = numbered || number;
    }
    return numbered                    ? count
           : variant->background.count ? in_background
                                       : run->tally.committed_statements;
}

/* NULL if the run's workload has no use for the statement. */
static char *proof_sql(const struct schema *schema, const struct proof *proof)
{
    if (proof->sql)
        return schema_fill(schema, schema_table_count(schema) - 1, proof->sql);
    const struct statement_kind *kind = statement_named(schema->statements, proof->statement);
    if (!extras_have_use(schema, kind))
        return NULL;
    struct event event = {0};
    struct text sql = {0};
    rehearsal_plan_kind(schema, kind, kind->records[0] < OP_SCAN ? 1 : PREDICATE_KEY_STEP, &event);
    /* MySQL 9.6 prints a tree by default, but proofs look for the words of the table. */
    const bool mysql = schema->statements->dialect == PROTOCOL_MYSQL;
    text_add(&sql, mysql ? "EXPLAIN FORMAT=TRADITIONAL " : "EXPLAIN ");
    sql_add(&sql, kind->sql, &(struct operands){schema, event.ops.items, 0}, NULL);
    event_free(&event);
    return text_take(&sql);
}

/* `answer` gets all the values of the reply, or its error. */
static bool is_proved(struct connection *connection, const char *sql, const char *wanted,
                      struct text *answer)
{
    const struct reply *reply = connection_inquire(connection, sql);
    for (size_t i = 0; i < reply->rows * reply->columns; i++)
        text_format(answer, "%s ", reply->values[i] ? reply->values[i] : "NULL");
    const bool proved = strstr(text_string(answer), wanted) != NULL;
    text_add(answer, reply->error);
    return proved;
}

static void record_entry(struct run_state *run, const char *list, size_t index, const char *value)
{
    struct text name = {0};
    text_format(&name, "%s-%zu", list, index + 1);
    recorder_add_header(run->recorder, name.bytes, value);
    text_free(&name);
}

void feature_use_record(struct run_state *run, const struct background *background,
                        struct connection *connection, string_list *warnings)
{
    for (size_t i = 0; i < run->features->count; i++) {
        const struct feature *feature = run->features->items[i];
        const struct variant *variant = feature_on(feature, run->cluster);
        const uint64_t count = count_committed(run, variant, background_count(background, i));
        struct text text = {0};
        text_format(&text, "%" PRIu64, count);
        record_entry(run, FEATURE_USE_COMMITTED, i, text.bytes);
        if (variant->background.count && !background_count(background, i))
            string_list_format(warnings, "No background statement of the feature %s succeeded.",
                               feature->name);

        text_truncate(&text, 0);
        char *sql = variant->proof.shows ? proof_sql(&run->schema, &variant->proof) : NULL;
        const bool proved = sql && is_proved(connection, sql, variant->proof.shows, &text);
        record_entry(run, FEATURE_USE_PROVED, i, !sql ? "none" : proved ? "true" : "false");
        if (sql && !proved)
            string_list_format(
                warnings, "The feature %s may not have taken its path: '%s' is not in '%.200s'.",
                feature->name, variant->proof.shows, text_string(&text));
        free(sql);
        text_free(&text);
    }
}
