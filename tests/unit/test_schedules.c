/* Written schedules: their notation, and the names and levels that they get. */
#include "history/schedule/schedule.h"
#include "tests/support/histories.h"
#include "tests/support/test.h"

#include <string.h>

static void every_name_has_a_schedule_that_shows_it(void **state)
{
    (void)state;
    for (enum anomaly anomaly = 0; anomaly < ANOMALY_NONE; anomaly++) {
        struct history *history = history_of_text(anomaly_table[anomaly].schedule);
        struct findings *findings = findings_of(history, LEVEL_NA);
        for (enum anomaly other = ANOMALY_DIRTY_WRITE + 1; other < ANOMALY_NONE; other++)
            assert_int_equal(findings->anomalies[other].count, other == anomaly);
        assert_int_equal(findings->anomalies[anomaly].forbidden, 1);
        assert_reports_well(history, findings);
        findings_free(findings);
        history_free(history);
    }
}

static void schedules_get_their_names_and_levels(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"W1[x] W2[x] C2 A1", "dirty-update", "read-committed"},
        {"W1[x] W2[x] A2 C1", "", ""},
        {"W1[x] R2[x] A2 A1", "uncommitted-read", "read-committed"},
        {"W1[x] A1 R2[x] C2", "", ""},
        {"W1[x] R2[x] A1 C2", "dirty-read G1a uncommitted-read", "nrw read-committed"},
        {"R1[x] R2[y] W2[x] W1[y] C2 A1", "", ""},
        {"R1[x] R2[y] W2[x] W1[y] C1 C2", "write-skew G2-item", "na repeatable-read"},
        {"R1[x] W2[x] W2[y] R1[y]", "read-skew G-single uncommitted-read",
         "nrw-simple read-committed"},
        /* The read skew alone would leave nrw; the same open read also lies on a longer cycle. */
        {"R1[x] R1[z] W2[x] W2[y] R1[y] W3[z] W3[u] C3 R2[u] R2[v] R1[u] C2 C1",
         "read-skew step-rat read-skew-committed G-single uncommitted-read", "nrw read-committed"},
        {"W1[x] C1 R2[x0] C2", "G-single-realtime", "strong-snapshot-isolation"},
        {"R1[P] D2[x in P] C2 R1[P] C1", "phantom G-single-predicate internal",
         "npa snapshot-isolation"},
        {"R1[P] W2[x from P to Q] C2 R1[Q] C1", "read-skew-committed G-single",
         "na repeatable-read snapshot-isolation"},
        {"R1[P] W2[x from Q to P] C2 R1[Q] C1", "phantom G-single-predicate",
         "npa snapshot-isolation"},
        {"R1[P] I2[x in P] I2[y in Q] C2 R1[Q] C1", "read-skew-committed G-single-predicate",
         "na snapshot-isolation"},
        {"R1[P] R2[P] I1[x in P] I2[y in P] C1 C2", "predicate-write-skew G2", "na serializable"},
        {"R1[P] I2[x in P] C2 R1[P={}] C1", "", ""},
        {"I1[x in P] C1 D2[P] C2 R3[P] C3", "", ""},
        {"R1[P={x}] D2[P] C2 R1[P] C1", "phantom G-single-predicate internal",
         "npa snapshot-isolation"},
        {"R1[P={x}] R2[y] D2[P] W1[y] C1 C2", "write-skew G2-item", "na repeatable-read"},
        {"R1[P={x}] D2[P] R1[P] C1 A2", "dirty-read G1a internal uncommitted-read",
         "nrw read-committed"},
        {"D1[P={x}] A1 D2[P] C2 R3[P] C3", "", ""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct history *history = history_of_text(cases[i][0]);
        struct findings *findings = findings_of(history, LEVEL_SERIALIZABLE);
        assert_string_equal(names_found(findings), cases[i][1]);
        assert_string_equal(weakest_violated(findings), cases[i][2]);
        findings_free(findings);
        history_free(history);
    }
}

static void known_shapes_carry_their_alias(void **state)
{
    (void)state;
    static const struct {
        const char *schedule;
        enum anomaly anomaly;
        const char *alias;
    } cases[] = {
        {"R4[x0] W1[x1] C1 R3[y0] R3[x1] W2[y1] C2 R4[y1]", ANOMALY_STEP_IAT, "long fork"},
        {"R1[x0] R2[y0] W3[x1] C3 W4[y1] C4 R2[x1] R1[y1]", ANOMALY_STEP_IAT, "cross phenomenon"},
        {"R3[x0] W1[x1] C1 R2[x1] W2[y1] C2 R3[y1]", ANOMALY_STEP_IAT, "causality violation"},
        {"R2[x0] R2[y0] W1[y1] C1 R3[x0] R3[y1] C3 W2[x1] C2", ANOMALY_STEP_IAT,
         "read-only transaction anomaly"},
        {"R1[x0] W2[x1] W2[y1] C2 R1[y1]", ANOMALY_READ_SKEW_COMMITTED, "fractured read"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct history *history = history_of_text(cases[i].schedule);
        struct findings *findings = findings_of(history, LEVEL_SERIALIZABLE);
        require(findings->anomalies[cases[i].anomaly].count == 1);
        assert_string_equal(findings->anomalies[cases[i].anomaly].witnesses.items[0].alias,
                            cases[i].alias);
        findings_free(findings);
        history_free(history);
    }
}

static void pasted_spellings_read_alike(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"r1(x) w2(x) c2", "R1[x] W2[x] C2"},
        {"R1[x0]W2[x1]C2A1", "R1[x0] W2[x1] C2 A1"},
        {"$R_1[x_0] \\dots W_{12}[X_{1}] \\ldots C_{12}$", "R1[x0] W12[x1] C12"},
        {"R\xe2\x82\x81[x\xe2\x82\x80]\xe2\x80\xa6W\xe2\x82\x82[x\xe2\x82\x81]", "R1[x0] W2[x1]"},
        {"r1[x=50]...w2[ x ], c2; a1.", "R1[x0] W2[x] C2 A1"},
        {"w1[x=10] w2[x=-20] r3[x=50] r3[x=10] r3(x,-20) r3[x1=7] w4[x] r3[x=10]",
         "W1[x] W2[x] R3[x0] R3[x1] R3[x2] R3[x1] W4[x] R3[x]"},
        {"# a comment\r\nR2(x0,0) ->\tW2(x1,-11)\n", "R2[x0] W2[x1]"},
        {"L1[x] S1[x] U1[x] I1[y]", "L1[x] S1[x] U1[x] I1[y]"},
        {"R1[P={a, b}] u1[P] D1[P] w2[a out of P] i2[b in P] d2[c in P] w2[d from P to Q]",
         "R1[P={a,b}] U1[P] D1[P] W2[a out P] I2[b in P] D2[c in P] W2[d from P to Q]"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct schedule schedule = {0};
        struct error error;
        struct text text = {0};
        require_ok(schedule_parse(cases[i][0], &schedule, &error), &error);
        schedule_add_text(&text, &schedule);
        assert_string_equal(text.bytes, cases[i][1]);
        text_free(&text);
        schedule_free(&schedule);
    }
}

static void mistakes_are_named_with_their_place(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"R1[x] X2[x]", "in:1:7: expected a step"},
        {"R1[x]\nW[x]", "in:2:2: expected a transaction's number"},
        {"R1[x", "expected ']', but found the end"},
        {"R1[x] D2[x]", "in:1:7: x is no predicate with rows"},
        {"R1 x", "expected '[' and a name"},
        {"R1[1]", "expected a name"},
        {"R1[x_]", "expected a number"},
        {"R12345678901[x]", "at most nine digits"},
        {"R1[x] C1 W1[x]", "in:1:10: transaction 1 has already ended"},
        {"W1[x2] W2[x1]", "in:1:8: x1 comes too late"},
        {"W1[x0]", "x0 is the initial version"},
        {"R1[x3] W2[x1]", "x3 is read, but no step writes it"},
        {"I1[x in P] D2[x in P]", "x crosses P twice"},
        {"I1[x in P] R2[x]", "x is used in two ways"},
        {"I1[x in P] R2[P1]", "P is a predicate"},
        {"R1[x in P]", "expected a write"},
        {"W1[x from P]", "expected 'to'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct error error;
        assert_null(history_of_bytes(cases[i][0], strlen(cases[i][0]), &error));
        assert_contains(error.message, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_name_has_a_schedule_that_shows_it),
        cmocka_unit_test(schedules_get_their_names_and_levels),
        cmocka_unit_test(known_shapes_carry_their_alias),
        cmocka_unit_test(pasted_spellings_read_alike),
        cmocka_unit_test(mistakes_are_named_with_their_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
