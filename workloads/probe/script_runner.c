#include "workloads/probe/script_runner.h"

#include "base/clock.h"
#include "workloads/probe/interleave.h"
#include "workloads/probe/record.h"
#include "workloads/statements/sql.h"
#include "workloads/statements/tables.h"

/* A statement gets this long on top of its wait for locks. */
#define STATEMENT_TIME (30 * SECOND)

/* An endpoint's connections: one for each session, and one for set-up and questions. */
enum { MONITOR = SCRIPT_MOST_TXNS, CONNECTIONS_PER_ENDPOINT };

struct script_runner {
    struct cluster *cluster;
    struct play_settings settings;
    struct schema schema;
    string_list session_sql;
    struct connection **connections; /* opened when first needed */
};

/* One play in progress. */
struct playing {
    struct script_runner *runner;
    const struct script *script;
    struct play *play;
    struct connection *control; /* a writer's monitor */
    struct narrator narrator;
    struct txn_thread *threads, *seeder, *reader; /* as record_history takes them */
};

struct script_runner *script_runner_create(struct cluster *cluster,
                                           const struct play_settings *settings)
{
    struct script_runner *runner = memory_zeroed(1, sizeof *runner);
    runner->cluster = cluster;
    runner->settings = *settings;
    runner->schema.dialect = cluster_profile(cluster)->protocol;
    schema_choose_prefix(&runner->schema);
    cluster_session_sql(cluster, settings->isolation, &runner->session_sql);
    runner->connections = memory_zeroed(cluster_endpoint_count(cluster) * CONNECTIONS_PER_ENDPOINT,
                                        sizeof(struct connection *));
    return runner;
}

void script_runner_free(struct script_runner *runner)
{
    for (size_t i = 0; i < cluster_endpoint_count(runner->cluster) * CONNECTIONS_PER_ENDPOINT; i++)
        connection_free(runner->connections[i]);
    free(runner->connections);
    string_list_free(&runner->session_sql);
    free(runner);
}

void play_free(struct play *play)
{
    history_free(play->history);
    transcript_free(&play->transcript);
    *play = (struct play){0};
}

static struct connection *connect_to(struct script_runner *runner, size_t endpoint, size_t place,
                                     struct error *error)
{
    const struct connection_settings settings = {runner->settings.isolation,
                                                 runner->settings.lock_timeout + STATEMENT_TIME,
                                                 runner->settings.lock_timeout};
    struct connection **slot = &runner->connections[endpoint * CONNECTIONS_PER_ENDPOINT + place];
    if (!*slot)
        *slot = cluster_connection(runner->cluster, endpoint, &settings);
    return connection_is_open(*slot) || connection_connect(*slot, error) ? *slot : NULL;
}

static bool connect_threads(struct playing *playing, struct error *error)
{
    const struct script *script = playing->script;
    for (size_t i = 0; i < script->roles.count; i++) {
        struct txn_thread *thread = &playing->threads[i];
        const struct role *role = thread->role = &script->roles.items[i];
        thread->event.txn = role->txn;
        thread->event.client = role->session;
        thread->executor.connection =
            connect_to(playing->runner, role->endpoint, role->session, error);
        if (!thread->executor.connection ||
            !(thread->monitor = connect_to(playing->runner, role->endpoint, MONITOR, error)))
            return false;
        thread->server_id = connection_id(thread->executor.connection);
    }
    return true;
}

/* Each item's writes have the values 1, 2 and so on. */
static void plan_steps(const struct playing *playing)
{
    const struct script *script = playing->script;
    const struct object *objects = script->objects.items;
    atom *writes = memory_zeroed(script->objects.count, sizeof *writes);
    for (size_t i = 0; i < script->schedule.steps.count; i++) {
        const struct step *step = &script->schedule.steps.items[i];
        if (step->type != STEP_OP)
            continue;
        const bool writes_item = step->kind == OP_APPEND;
        const atom value = writes_item         ? ++writes[step->key]
                           : step->row != NONE ? objects[step->row].id
                                               : ATOM_NIL;
        event_add_op(&playing->threads[script_role(script, step->txn)].event,
                     writes_item && script->registers ? OP_WRITE : step->kind,
                     objects[step->key].id, value)
            ->form = step->form;
    }
    free(writes);
}

static void plan_seeds_and_final_reads(const struct playing *playing)
{
    const struct script *script = playing->script;
    for (size_t i = 0; i < script->objects.count; i++) {
        const struct object *object = &script->objects.items[i];
        if (object->type != OBJECT_ROW)
            event_add_op(&playing->reader->event, object->type == OBJECT_ITEM ? OP_READ : OP_SCAN,
                         object->id, ATOM_NIL);
        else if (object->home != NONE)
            event_add_op(&playing->seeder->event, OP_SEED, script->objects.items[object->home].id,
                         object->id);
    }
    playing->reader->event.final = true;
}

static void prepare_threads(struct playing *playing)
{
    const size_t count = playing->script->roles.count;
    const int64_t origin = clock_now();
    playing->threads = memory_zeroed(count + 2, sizeof *playing->threads);
    playing->seeder = &playing->threads[count];
    playing->reader = &playing->threads[count + 1];
    for (size_t i = 0; i < count + 2; i++) {
        playing->threads[i].narrator = &playing->narrator;
        playing->threads[i].executor = (struct executor){
            .connection = playing->control, .schema = &playing->runner->schema, .origin = origin};
        playing->threads[i].event.client = MONITOR;
    }
    plan_steps(playing);
    plan_seeds_and_final_reads(playing);
}

/* Runs a whole transaction of popcheck's own, which must commit. */
static bool run_alone(struct txn_thread *thread, const char *purpose, struct error *error)
{
    struct event *event = &thread->event;
    if (event->ops.count == 0)
        return true;
    thread->begun = true;
    thread->invoked_at = clock_now() - thread->executor.origin;
    enum execute_status status = execute_begin(&thread->executor, event);
    while (status == EXECUTE_DONE && event->answered < event->ops.count)
        status = execute_next(&thread->executor, event);
    execute_end(&thread->executor, event, ENDING_COMMIT);
    return event->type == EVENT_OK || error_set(error, ERROR_ENVIRONMENT, "%s failed: %s", purpose,
                                                text_string(&event->error));
}

static bool catch_up(const struct script_runner *runner, struct error *error)
{
    return cluster_endpoint_count(runner->cluster) == 1 ||
           cluster_catch_up(runner->cluster, STATEMENT_TIME, error);
}

static void describe_tables(const struct script_runner *runner, struct transcript *transcript)
{
    for (uint32_t table = 0; table < schema_table_count(&runner->schema); table++) {
        struct text name = {0};
        schema_add_table(&name, &runner->schema, table);
        tables_sql(runner->cluster, &runner->schema, table, &transcript->set_up);
        string_list_format(&transcript->tear_down, "DROP TABLE %s", name.bytes);
        text_free(&name);
    }
}

static bool fill_tables(const struct playing *playing, struct error *error)
{
    const struct script *script = playing->script;
    const struct schema *schema = &playing->runner->schema;
    struct text sql = {0};
    bool filled = true;
    for (size_t i = 0, seeds = 0; filled && i < script->objects.count; i++) {
        const struct object *object = &script->objects.items[i];
        if (object->type == OBJECT_PREDICATE || !object->exists)
            continue;
        text_truncate(&sql, 0);
        if (object->home != NONE)
            sql_add_op(&sql, schema, &playing->seeder->event.ops.items[seeds++], NULL);
        else
            (object->type == OBJECT_ITEM ? sql_add_empty_item : sql_add_outside_row)(&sql, schema,
                                                                                     object->id);
        string_list_add(&playing->play->transcript.set_up, sql.bytes);
        filled = object->home != NONE || connection_require(playing->control, sql.bytes, error);
    }
    text_free(&sql);
    return filled && run_alone(playing->seeder, "filling the tables", error) &&
           catch_up(playing->runner, error);
}

/* Tries it on the empty table. */
static bool server_has_returning(const struct playing *playing)
{
    const struct schedule *schedule = &playing->script->schedule;
    bool deletes = false;
    for (size_t i = 0; i < schedule->steps.count; i++)
        deletes = deletes || schedule->steps.items[i].form == FORM_DELETE;
    if (!deletes || !playing->script->returning)
        return false;
    struct text sql = {0};
    sql_add_op(&sql, &playing->runner->schema,
               &(struct event_op){.kind = OP_SCAN, .form = FORM_DELETE}, NULL);
    text_add(&sql, " RETURNING id");
    const bool has = connection_inquire(playing->control, sql.bytes)->outcome == REPLY_OK;
    text_free(&sql);
    return has;
}

/* Galera reports a lost certification as a deadlock, but then nothing has waited. */
static enum hindrance hindrance_of(const struct txn_thread *thread, bool any_blocked)
{
    const enum reply_cause cause = thread->executor.cause;
    if (thread->event.type == EVENT_INFO || cause == CAUSE_TIMEOUT || cause == CAUSE_LOCK_TIMEOUT)
        return HINDRANCE_TIMEOUT;
    if (cause == CAUSE_DEADLOCK && any_blocked)
        return HINDRANCE_DEADLOCK;
    return cause != CAUSE_NONE || thread->executor.doomed_at != TIME_NEVER ? HINDRANCE_ROLLBACK
                                                                           : HINDRANCE_NONE;
}

static bool weigh_failures(const struct playing *playing, bool any_blocked, struct error *error)
{
    struct play *play = playing->play;
    for (const struct txn_thread *thread = playing->threads; thread < playing->seeder; thread++) {
        const enum reply_cause cause = thread->executor.cause;
        if (cause == CAUSE_PRIVILEGE || cause == CAUSE_READ_ONLY || cause == CAUSE_BAD_STATEMENT ||
            cause == CAUSE_CONNECTION_LOST)
            return error_set(
                error, ERROR_ENVIRONMENT, "%s: %s%s",
                cluster_endpoint(playing->runner->cluster, thread->role->endpoint)->name,
                text_string(&thread->event.error),
                cause == CAUSE_PRIVILEGE ? "; grant the account this privilege" : "");
        const enum hindrance hindrance = hindrance_of(thread, any_blocked);
        play->hindrance = hindrance > play->hindrance ? hindrance : play->hindrance;
    }
    return true;
}

static bool read_finally(const struct playing *playing, struct error *error)
{
    const struct script_runner *runner = playing->runner;
    const struct event *event = &playing->reader->event;
    if (playing->play->hindrance == HINDRANCE_TIMEOUT)
        clock_sleep(cluster_profile(runner->cluster)->settle_time);
    if (!catch_up(runner, error) || !run_alone(playing->reader, "the final reads", error))
        return false;
    for (size_t i = 0; i < event->ops.count; i++)
        narrator_add_op(&playing->narrator, NONE, event, i);
    return true;
}

static bool play_script(struct playing *playing, struct error *error)
{
    struct script_runner *runner = playing->runner;
    struct interleaving interleaving = {.cluster = runner->cluster,
                                        .script = playing->script,
                                        .narrator = &playing->narrator,
                                        .threads = playing->threads,
                                        .begin = vector_last(&runner->session_sql),
                                        .block_wait = runner->settings.block_wait,
                                        .timeout = STATEMENT_TIME};
    playing->narrator.returning = server_has_returning(playing);
    describe_tables(runner, &playing->play->transcript);
    if (!fill_tables(playing, error) || !interleave(&interleaving, error) ||
        !weigh_failures(playing, interleaving.blocked, error) || !read_finally(playing, error))
        return false;
    playing->play->guessed = interleaving.guessed;
    playing->play->history = record_history(runner->cluster, runner->settings.isolation,
                                            playing->script, playing->threads, error);
    return playing->play->history != NULL;
}

static bool play_in_new_tables(struct playing *playing, struct error *error)
{
    const struct script_runner *runner = playing->runner;
    if (!tables_create(runner->cluster, playing->control, &runner->schema, error))
        return false;
    const bool played = play_script(playing, error);
    struct error leftover;
    if (tables_drop(playing->control, &runner->schema, &leftover))
        return played;
    if (played)
        *error = leftover;
    else
        error_format(error, error->kind, "%s; and then %s", error->message, leftover.message);
    return false;
}

bool script_runner_play(struct script_runner *runner, const struct script *script,
                        struct play *play, struct error *error)
{
    *play = (struct play){0};
    if (runner->settings.hooks->interrupts())
        return error_set(error, ERROR_ENVIRONMENT, "interrupted");
    struct playing playing = {
        .runner = runner,
        .script = script,
        .play = play,
        .control = connect_to(runner, cluster_writer(runner->cluster), MONITOR, error),
        .narrator = {&play->transcript, &runner->schema, script, false}};
    if (!playing.control)
        return false;
    play->reported = connection_isolation(playing.control);
    runner->schema.tables = script_has(script, OBJECT_ITEM) ? script->tables : 0;
    runner->schema.registers = script->registers;
    runner->schema.predicates = script_has(script, OBJECT_PREDICATE);
    prepare_threads(&playing);
    const bool played = connect_threads(&playing, error) && play_in_new_tables(&playing, error);
    for (struct txn_thread *thread = playing.threads; thread <= playing.reader; thread++) {
        executor_free(&thread->executor);
        event_free(&thread->event);
    }
    free(playing.threads);
    return played;
}
