/* What reproduce decides without a server: which statements, in which order, and the slice. */
#include "history/load.h"
#include "tests/support/test.h"
#include "workloads/jobs/chosen_finding.h"
#include "workloads/reproduce/order.h"
#include "workloads/reproduce/serial.h"
#include "workloads/reproduce/slice.h"

#include <inttypes.h>
#include <string.h>

#define INVOKE(process, ops) "{:type :invoke :process " #process " :value [" ops "]}\n"
#define OK(process, ops) "{:type :ok :process " #process " :value [" ops "]}\n"
#define FAIL(process, ops) "{:type :fail :process " #process " :value [" ops "]}\n"
#define ALONE(process, ops) INVOKE(process, ops) OK(process, ops)

struct subject {
    struct history *history;
    struct chosen_finding chosen;
};

static void load(struct subject *subject, const char *edn, const char *name)
{
    struct error error;
    struct input *input = input_from_bytes("test", edn, strlen(edn));
    require_ok(subject->history = history_read(input, &error), &error);
    input_close(input);
    require_ok(finding_choose(&subject->chosen, subject->history,
                              (struct check_options){.expected = LEVEL_SERIALIZABLE}, name, 1,
                              &error),
               &error);
}

static void unload(struct subject *subject)
{
    chosen_free(&subject->chosen);
    history_free(subject->history);
}

/* Transactions go by their processes. */
static void add_step(struct text *text, const struct history *history, struct replay_step step)
{
    const struct txn *txn = &history->txns.items[step.txn];
    const atom process = history->clients.items[txn->client].name;
    text_add(text, text->length ? " " : "");
    if (step.op == NONE) {
        text_format(text, "%c%" PRId64, txn->outcome == OUTCOME_ABORTED ? 'A' : 'C', process);
        return;
    }
    const struct op *op = &history->ops.items[step.op];
    text_format(text, "%c%" PRId64 "[%" PRId64 "]", op->kind == OP_READ ? 'R' : 'W', process,
                history->keys.items[op->key].name);
}

static void assert_plan(const struct subject *subject, enum scope scope, enum ordering ordering,
                        const char *plan)
{
    replay_step_vector steps = {0};
    struct text text = {0};
    replay_steps_choose(&subject->chosen.goal, scope, &steps);
    order_steps(&subject->chosen.goal, ordering, &steps);
    for (size_t i = 0; i < steps.count; i++)
        add_step(&text, subject->history, steps.items[i]);
    assert_string_equal(text_string(&text), plan);
    text_free(&text);
    vector_free(&steps);
}

static void assert_slice(const struct subject *subject, size_t txns, size_t ops)
{
    struct error error;
    struct history *slice = slice_create(&subject->chosen.goal, &error);
    require_ok(slice, &error);
    assert_int_equal(slice->txns.count, txns);
    assert_int_equal(slice->ops.count, ops);
    history_free(slice);
}

/* clang-format off */
static const char skew_with_bystanders[] =
    ALONE(9, "[:append 7 1]")
    INVOKE(1, "[:r 5] [:r 7] [:append 8 1]")
    INVOKE(2, "[:append 7 2] [:r 8]")
    INVOKE(3, "[:append 8 2] [:r 6]")
    INVOKE(4, "[:append 6 1]")
    OK(1, "[:r 5 nil] [:r 7 [1]] [:append 8 1]")
    OK(2, "[:append 7 2] [:r 8 nil]")
    FAIL(3, "[:append 8 2] [:r 6]")
    OK(4, "[:append 6 1]")
    ALONE(5, "[:append 7 3]");

static const char read_skew[] =
    INVOKE(1, "[:r 7] [:r 8]")
    INVOKE(2, "[:append 7 1] [:append 8 1]")
    OK(1, "[:r 7 nil] [:r 8 [1]]")
    OK(2, "[:append 7 1] [:append 8 1]");

/* Only 3's read tells that 1's write of key 7 came before 4's. */
static const char register_chain[] =
    INVOKE(1, "[:w 7 1] [:r 8]")
    ALONE(2, "[:r 7 1] [:w 7 2]")
    ALONE(3, "[:r 7 2] [:w 7 3]")
    ALONE(4, "[:r 7 3] [:w 7 4] [:w 8 1]")
    ALONE(5, "[:r 7 4]")
    OK(1, "[:w 7 1] [:r 8 1]");
/* clang-format on */

static void scopes_widen_to_overlapping_transactions_on_the_same_keys(void **state)
{
    (void)state;
    struct subject subject;
    load(&subject, skew_with_bystanders, "write-skew");
    assert_plan(&subject, SCOPE_WITNESS, ORDER_AS_NEEDED, "R1[7] W2[7] R2[8] W1[8] C1 C2");
    assert_plan(&subject, SCOPE_WHOLE, ORDER_AS_NEEDED, "R1[5] R1[7] W2[7] R2[8] W1[8] C1 C2");
    assert_plan(&subject, SCOPE_NEIGHBOURS, ORDER_AS_NEEDED,
                "R1[5] R1[7] W2[7] R2[8] W1[8] W3[8] C1 C2 A3");
    unload(&subject);
}

static void edges_order_a_history_without_times(void **state)
{
    (void)state;
    struct subject subject;
    load(&subject, read_skew, NULL);
    assert_string_equal(subject.chosen.name, "read-skew-committed");
    assert_plan(&subject, SCOPE_WITNESS, ORDER_AS_RECORDED, "R1[7] W2[7] W2[8] C2 R1[8] C1");
    unload(&subject);
}

static void a_slice_keeps_the_writers_of_what_was_read(void **state)
{
    (void)state;
    struct subject subject;
    load(&subject, skew_with_bystanders, "write-skew");
    assert_slice(&subject, 3, 5);
    unload(&subject);
}

static void a_slice_keeps_the_reads_that_order_a_register(void **state)
{
    (void)state;
    struct subject subject;
    load(&subject, register_chain, "double-write-skew-1-committed");
    assert_slice(&subject, 4, 9);
    unload(&subject);
}

static void a_serial_order_ignores_the_space_before_a_list(void **state)
{
    (void)state;
    struct script script;
    struct error error;
    require_ok(script_parse("W1[x] C1 R2[x] C2", &script, &error), &error);
    struct transcript transcript = {0};
    for (uint32_t txn = 1; txn <= 2; txn++) {
        struct statement *statement = transcript_add(&transcript, STATEMENT_OP, txn, "s");
        statement->op_count = 1;
        statement->ops[0] = (struct event_op){
            .kind = txn == 1 ? OP_APPEND : OP_READ, .key = script.objects.items[0].id, .value = 1};
        if (txn == 2) {
            statement->answer = ANSWER_ROWS;
            string_list_add(&statement->rows, "1");
        }
        transcript_add(&transcript, STATEMENT_COMMIT, txn, "COMMIT");
    }
    string_list sentences = {0};
    serial_describe(&script, &transcript, &sentences);
    assert_contains(sentences.items[0], "T1, then T2: the same results");
    assert_contains(sentences.items[1], "T2, then T1: statement 3 would return '' instead of '1'");
    string_list_free(&sentences);
    transcript_free(&transcript);
    script_free(&script);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(scopes_widen_to_overlapping_transactions_on_the_same_keys),
        cmocka_unit_test(edges_order_a_history_without_times),
        cmocka_unit_test(a_slice_keeps_the_writers_of_what_was_read),
        cmocka_unit_test(a_slice_keeps_the_reads_that_order_a_register),
        cmocka_unit_test(a_serial_order_ignores_the_space_before_a_list),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
