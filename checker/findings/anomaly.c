#include "checker/findings/anomaly.h"

#include "checker/findings/guarantee.h"

const char *const anomaly_class_names[] = {"WAT", "RAT", "IAT"};
const char *const anomaly_subclass_names[] = {"SDA", "DDA", "MDA"};

#define WAT(subclass) CLASS_WAT, SUBCLASS_##subclass
#define RAT(subclass) CLASS_RAT, SUBCLASS_##subclass
#define IAT(subclass) CLASS_IAT, SUBCLASS_##subclass

/* In the order of the enumeration. */
const struct anomaly_info anomaly_table[ANOMALY_COUNT] = {
    {"dirty-write", "Dirty Write", WAT(SDA), "W1[x1] W2[x2] C1 C2"},
    {"lost-self-update-committed", "Lost Self Update Committed", WAT(SDA),
     "W1[x1] W2[x2] C2 R1[x2]"},
    {"full-write-committed", "Full Write Committed", WAT(SDA), "W1[x1] W2[x2] C2 W1[x3]"},
    {"full-write", "Full Write", WAT(SDA), "W1[x1] W2[x2] W1[x3]"},
    {"lost-update", "Lost Update", WAT(SDA), "R1[x0] W2[x1] W1[x2]"},
    {"lost-self-update", "Lost Self Update", WAT(SDA), "W1[x1] W2[x2] R1[x2]"},
    {"double-write-skew-2-committed", "Double Write Skew 2 Committed", WAT(DDA),
     "W1[x1] W2[x2] W2[y1] C2 R1[y1]"},
    {"full-write-skew-committed", "Full Write Skew Committed", WAT(DDA),
     "W1[x1] W2[x2] W2[y1] C2 W1[y2]"},
    {"full-write-skew", "Full Write Skew", WAT(DDA), "W1[x1] W2[x2] W2[y1] W1[y2]"},
    {"double-write-skew-1", "Double Write Skew 1", WAT(DDA), "W1[x1] R2[x1] W2[y1] W1[y2]"},
    {"double-write-skew-2", "Double Write Skew 2", WAT(DDA), "W1[x1] W2[x2] W2[y1] R1[y1]"},
    {"read-write-skew-1", "Read Write Skew 1", WAT(DDA), "R1[x0] W2[x1] W2[y1] W1[y2]"},
    {"read-write-skew-2", "Read Write Skew 2", WAT(DDA), "W1[x1] W2[x2] R2[y0] W1[y1]"},
    {"step-wat", "Step WAT", WAT(MDA), "R1[x0] W2[x1] W2[y1] W3[y2] R3[z0] W1[z1]"},
    {"dirty-read", "Dirty Read", RAT(SDA), "W1[x1] R2[x1] A1"},
    {"non-repeatable-read", "Non-repeatable Read", RAT(SDA), "R1[x0] W2[x1] R1[x1]"},
    {"intermediate-read", "Intermediate Read", RAT(SDA), "W1[x1] R2[x1] W1[x2]"},
    {"write-read-skew-committed", "Write Read Skew Committed", RAT(DDA),
     "W1[x1] R2[x1] W2[y1] C2 R1[y1]"},
    {"double-write-skew-1-committed", "Double Write Skew 1 Committed", RAT(DDA),
     "W1[x1] R2[x1] W2[y1] C2 W1[y2]"},
    {"write-read-skew", "Write Read Skew", RAT(DDA), "W1[x1] R2[x1] W2[y1] R1[y1]"},
    {"read-skew", "Read Skew", RAT(DDA), "R1[x0] W2[x1] W2[y1] R1[y1]"},
    {"read-skew-2", "Read Skew 2", RAT(DDA), "W1[x1] R2[x1] R2[y0] W1[y1]"},
    {"step-rat", "Step RAT", RAT(MDA), "R1[x0] W2[x1] W2[y1] R3[y1] R3[z0] W1[z1]"},
    {"non-repeatable-read-committed", "Non-repeatable Read Committed", IAT(SDA),
     "R1[x0] W2[x1] C2 R1[x1]"},
    {"lost-update-committed", "Lost Update Committed", IAT(SDA), "R1[x0] W2[x1] C2 W1[x2]"},
    {"read-skew-committed", "Read Skew Committed", IAT(DDA), "R1[x0] W2[x1] W2[y1] C2 R1[y1]"},
    {"read-write-skew-1-committed", "Read Write Skew 1 Committed", IAT(DDA),
     "R1[x0] W2[x1] W2[y1] C2 W1[y2]"},
    {"write-skew", "Write Skew", IAT(DDA), "R1[x0] W2[x1] R2[y0] W1[y1]"},
    {"step-iat", "Step IAT", IAT(MDA), "R1[x0] W2[x1] R2[y0] W3[y1] R3[z0] W1[z1]"},
    {"phantom", "Phantom", IAT(SDA), "R1[P] I2[x in P] C2 R1[P]"},
    {"predicate-write-skew", "Predicate Write Skew", IAT(DDA), "R1[P] R2[P] I1[x in P] I2[y in P]"},
};

#define CYCLES(name) name, name "-process", name "-realtime"
#define GUARANTEE_NAME(id, name, ...) name,

/* In the order of the enumeration. */
/* clang-format off */
static const char *const phenomena[PHENOMENON_COUNT] = {
    CYCLES("G0"), CYCLES("G1c"), CYCLES("G-single"), CYCLES("G-nonadjacent"), CYCLES("G2-item"),
    CYCLES("G-single-predicate"), CYCLES("G-nonadjacent-predicate"), CYCLES("G2"),
    GUARANTEES(GUARANTEE_NAME)
    "G1a", "G1b", "lost-update", "internal", "dirty-update", "future-read", "duplicate-elements",
    "incompatible-order", "uncommitted-read", "own-write-missed", "garbage-read", "lost-write"};
/* clang-format on */

const char *finding_name(size_t index)
{
    return index < ANOMALY_COUNT ? anomaly_table[index].name : phenomena[index - ANOMALY_COUNT];
}

const char *phenomenon_name(enum phenomenon phenomenon)
{
    return phenomena[phenomenon];
}
