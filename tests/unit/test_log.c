/* The log: recording, every format version so far, conversion, cuts and damage.
 * Label: threads */
#include "history/load.h"
#include "history/recorder.h"
#include "history/save.h"
#include "reports/report.h"
#include "tests/support/histories.h"
#include "tests/support/sketch.h"
#include "tests/support/test.h"

#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>

#define SAMPLE "tests/samples/version-1.pop"

static struct history *load(const char *path)
{
    struct error error;
    struct history *history = history_load(path, &error);
    require_ok(history, &error);
    return history;
}

static char *json_of(const struct history *history)
{
    struct findings *findings = findings_of(history, LEVEL_SNAPSHOT);
    struct text text = {0};
    report_json(&text, history, findings);
    findings_free(findings);
    return text_take(&text);
}

static struct text read_bytes(const char *path)
{
    struct text bytes = {0};
    FILE *file = fopen(path, "rb");
    require(file);
    for (int c; (c = getc(file)) != EOF;)
        text_add_char(&bytes, (char)c);
    fclose(file);
    require(bytes.bytes);
    return bytes;
}

/* The samples are as released, and must never be rewritten. */
static void version_1_opens_whole(void **state)
{
    (void)state;
    const char *const paths[] = {SAMPLE, SAMPLE ".gz"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        struct history *history = load(paths[i]);
        struct findings *findings = findings_of(history, LEVEL_SNAPSHOT);
        assert_false(history->cut);
        assert_int_equal(history->header.entries.count, 9);
        assert_int_equal(history->ops.count, 20);
        assert_int_equal(history->faults.count, 2);
        assert_string_equal(history_error(history, 3), "1213: Deadlock found; \"try again\"");
        assert_int_equal(findings->coverage.committed, 4);
        assert_int_equal(findings->coverage.aborted, 1);
        assert_int_equal(findings->coverage.unknown, 2);
        assert_string_equal(names_found(findings), "lost-update-committed G-single");
        findings_free(findings);
        history_free(history);
    }
}

static void assert_survives(struct history *history, const char *const *names, size_t count)
{
    char *before = json_of(history);
    for (size_t i = 0; i < count; i++) {
        struct error error;
        require_ok(history_save(history, NULL, names[i], &error), &error);
        history_free(history);
        history = load(names[i]);
        char *after = json_of(history);
        assert_string_equal(after, before);
        free(after);
    }
    free(before);
    history_free(history);
}

static void conversion_loses_nothing(void **state)
{
    (void)state;
    const char *const names[] = {test_path("a.edn"), test_path("a.pop.gz"), test_path("a.JSON"),
                                 test_path("a.jsonl.gz"), test_path("a.pop")};
    assert_survives(load(SAMPLE), names, COUNT_OF(names));
    struct text original = read_bytes(SAMPLE), copy = read_bytes(names[4]);
    assert_int_equal(copy.length, original.length); /* a client's line may move */
    assert_contains(copy.bytes, strstr(original.bytes, "fault 3400000"));
    text_free(&original);
    text_free(&copy);
    for (uint64_t number = 0; number < 300; number++) {
        struct random random = random_stream(2, number);
        struct sketch sketch;
        struct text text = {0};
        sketch_generate(&sketch, &random, (enum sketch_workload)(number % 3));
        sketch_write(&text, &sketch);
        assert_survives(history_of_text(text.bytes), names, 3);
        text_free(&text);
    }
}

static void version_2_opens_whole_and_converts(void **state)
{
    (void)state;
    const char *const names[] = {test_path("b.edn"), test_path("b.json"), test_path("b.pop")};
    for (size_t i = 0; i <= COUNT_OF(names); i++) {
        struct history *history = load(i ? names[i - 1] : "tests/samples/version-2.pop");
        struct findings *findings = findings_of(history, LEVEL_SNAPSHOT);
        struct text numbers = {0};
        for (size_t op = 0; op < history->ops.count; op++)
            text_format(&numbers, "%u ", history->ops.items[op].statement);
        assert_string_equal(numbers.bytes, "31 31 30 0 0 0 ");
        assert_string_equal(names_found(findings), "read-skew-committed G-single");
        struct error error;
        require_ok(i == COUNT_OF(names) || history_save(history, NULL, names[i], &error), &error);
        text_free(&numbers);
        findings_free(findings);
        history_free(history);
    }
    struct text copy = read_bytes(names[2]);
    assert_contains(copy.bytes, "popcheck history 2\n");
    text_free(&copy);
}

static void json_keeps_a_keyword_apart_from_its_string(void **state)
{
    (void)state;
    struct history *history = history_of_lines(
        "ok 1 1 nil | append :x 1 | append \"x\" 1 | append :y 1\nok 2 2 nil | r :z []");
    struct error error;
    const char *path = test_path("keys.jsonl");
    require_ok(history_save(history, (const bool[]){true, false}, path, &error), &error);
    struct text text = read_bytes(path);
    assert_string_equal(
        text.bytes,
        "{\"index\":0,\"type\":\"ok\",\"process\":1,\"f\":\"txn\",\"value\":[[\"append\",\":x\",1],"
        "[\"append\",\"x\",1],[\"append\",\"y\",1]],\"txn-id\":1,\"popcheck-header\":[]}\n");
    assert_false(history_save(history, NULL, test_path("keys.txt"), &error));
    assert_contains(error.message, "tells no format");
    text_free(&text);
    history_free(history);
}

enum { CLIENTS = 4, TXNS_EACH = 3000 };

struct writer {
    struct recorder *recorder;
    atom client;
    int txns, recorded;
};

/* Each client appends to keys of its own, and reads them back. */
static void *record(void *argument)
{
    struct writer *writer = argument;
    struct event event = {0};
    bool healthy = recorder_add_client(writer->recorder, writer->client, "db", 1);
    for (; healthy && writer->recorded < writer->txns; writer->recorded++)
        for (enum event_type type = EVENT_INVOKE; type <= EVENT_OK; type++) {
            const atom key = writer->recorded / 8 * CLIENTS + writer->client,
                       value = writer->recorded % 8 + 1;
            event_reset(&event);
            event.type = type;
            event.client = writer->client;
            event.txn = writer->recorded * CLIENTS + writer->client;
            event_add_op(&event, OP_APPEND, key, value);
            struct event_op *read = event_add_op(&event, OP_READ, key, ATOM_NIL);
            if (type == EVENT_OK)
                event_begin_list(&event, read);
            for (atom i = 1; type == EVENT_OK && i <= value; i++)
                event_add_value(&event, read, i);
            healthy = recorder_add_event(writer->recorder, &event);
        }
    event_free(&event);
    return NULL;
}

static bool record_log(const char *path, int txns_each, struct error *error)
{
    struct header header = {0};
    header_set_integer(&header, "seed", 6);
    header_set_integer(&header, "seed", 7);
    struct recorder *recorder = recorder_open(path, &header, error);
    header_free(&header);
    if (!recorder)
        return false;
    struct writer writers[CLIENTS];
    pthread_t threads[CLIENTS];
    recorder_add_fault(recorder, 1, true, "kill \"db\"\n");
    for (int i = 0; i < CLIENTS; i++) {
        writers[i] = (struct writer){recorder, i, txns_each, 0};
        require(pthread_create(&threads[i], NULL, record, &writers[i]) == 0);
    }
    for (int i = 0; i < CLIENTS; i++)
        pthread_join(threads[i], NULL);
    recorder_add_header(recorder, "late", "yes");
    return recorder_close(recorder, error);
}

static void threads_record_one_log(void **state)
{
    (void)state;
    struct error error;
    const char *path = test_path("threads.pop.gz");
    require_ok(record_log(path, TXNS_EACH, &error), &error);
    struct history *history = load(path);
    struct findings *findings = findings_of(history, LEVEL_STRICT_SERIALIZABLE);
    assert_int_equal(findings->coverage.committed, CLIENTS * TXNS_EACH);
    assert_int_equal(findings->violated, 0);
    assert_string_equal(header_get(&history->header, "seed"), "7");
    assert_string_equal(header_get(&history->header, "late"), "yes");
    assert_string_equal(history->faults.items[0].text, "kill \"db\"\n");
    findings_free(findings);
    history_free(history);

    struct text bytes = read_bytes(path);
    bytes.bytes[bytes.length - 20] ^= 1; /* met by the thread that inflates ahead */
    assert_null(history_of_bytes(bytes.bytes, bytes.length, &error));
    assert_contains(error.message, "corrupt");
    text_free(&bytes);
}

static void a_failed_write_is_reported(void **state)
{
    (void)state;
    struct error error;
    assert_false(record_log("/dev/full", 1, &error));
    assert_int_equal(error.kind, ERROR_ENVIRONMENT);
    assert_contains(error.message, "No space left on device");
    assert_false(record_log(test_path("missing/log"), 1, &error));

    struct rlimit before, small;
    getrlimit(RLIMIT_FSIZE, &before);
    small = (struct rlimit){1000, before.rlim_max};
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &small);
    const bool recorded = record_log(test_path("limited.pop.gz"), 100000000, &error);
    setrlimit(RLIMIT_FSIZE, &before);
    assert_false(recorded);
    assert_contains(error.message, "free some disk space");
}

static void assert_every_prefix_is_sound(const char *path, size_t whole_from_end)
{
    struct text bytes = read_bytes(path);
    size_t before = 0;
    for (size_t length = 0; length <= bytes.length; length++) {
        struct error error;
        struct history *history = history_of_bytes(bytes.bytes, length, &error);
        require_ok(history, &error);
        struct findings *findings = findings_of(history, LEVEL_STRICT_SERIALIZABLE);
        assert_int_equal(history->cut, length + whole_from_end < bytes.length);
        assert_int_equal(findings->violated, 0);
        assert_in_range(history->txns.count, before, CLIENTS * 12);
        before = history->txns.count;
        findings_free(findings);
        history_free(history);
    }
    assert_int_equal(before, CLIENTS * 12);
    text_free(&bytes);
}

static void a_log_may_be_cut_at_any_byte(void **state)
{
    (void)state;
    struct error error;
    const char *packed = test_path("cut.pop.gz"), *plain = test_path("cut.pop");
    require_ok(record_log(packed, 12, &error), &error);
    struct history *history = load(packed);
    require_ok(history_save(history, NULL, plain, &error), &error);
    history_free(history);
    assert_every_prefix_is_sound(packed, 0);
    assert_every_prefix_is_sound(plain, 1);
}

static void damage_is_never_taken_for_a_cut(void **state)
{
    (void)state;
    struct error error;
    const char *path = test_path("damaged.pop.gz");
    require_ok(record_log(path, 12, &error), &error);
    struct text bytes = read_bytes(path);
    size_t refused = 0;
    for (size_t bit = 0; bit < bytes.length * 8; bit++) {
        unsigned char *byte = (unsigned char *)&bytes.bytes[bit / 8];
        *byte ^= (unsigned char)(1U << bit % 8);
        struct history *history = history_of_bytes(bytes.bytes, bytes.length, &error);
        *byte ^= (unsigned char)(1U << bit % 8);
        refused += !history;
        /* Some bits, such as those of the time stamp, change nothing. */
        if (history && (history->cut || history->txns.count != (size_t)CLIENTS * 12))
            test_fail(__FILE__, __LINE__, "bit %zu of byte %zu went unnoticed", bit % 8, bit / 8);
        history_free(history);
    }
    assert_true(refused > bytes.length * 7);
    text_free(&bytes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(version_1_opens_whole),
        cmocka_unit_test(version_2_opens_whole_and_converts),
        cmocka_unit_test(conversion_loses_nothing),
        cmocka_unit_test(json_keeps_a_keyword_apart_from_its_string),
        cmocka_unit_test(threads_record_one_log),
        cmocka_unit_test(a_failed_write_is_reported),
        cmocka_unit_test(a_log_may_be_cut_at_any_byte),
        cmocka_unit_test(damage_is_never_taken_for_a_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
