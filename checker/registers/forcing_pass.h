/* One pass of the search for forced orders, over part of a topological order. */
#pragma once

#include "checker/graph/components.h"
#include "checker/registers/overwrites.h"

/* Why a late edge was added. */
struct reason {
    uint32_t earlier, later; /* the first versions of the two runs */
    uint32_t op;             /* of the later run, or reading it, which the earlier run reaches */
};

struct forcing {
    const struct evidence *evidence;
    const struct version_order *order;
    struct graph graph;
    struct components components;
    struct overwrites overwrites;
    VECTOR(struct reason) reasons; /* one for each late edge after those of the overwrites */
    uint32_t *positions;           /* of the nodes, in the last order that had no cycle */
    uint64_t ordered_pairs;        /* of writes in different runs, at the fixed point */
};

struct run {
    uint32_t first, length; /* its versions */
    uint32_t txn;           /* its first writer, */
    uint32_t begin, commit; /* and that one's positions */
    /* Over it and the key's runs before it, if their first writers committed: the latest of those
     * transactions, and the number of writes. */
    uint32_t latest_commit, committed_writes;
};

enum ONE_BYTE work { WORK_NONE, WORK_ROWS, WORK_ALL };

/* What the threads of a pass share. Each writes only to what belongs to its own positions. */
struct pass_plan {
    const struct forcing *forcing;
    uint32_t words;       /* of the window */
    uint32_t lookback;    /* how many of a key's latest runs an operation is compared with */
    uint32_t *run_of;     /* for each version of a register: the first of its run */
    struct run *runs;     /* each key's at the place of its versions, in the order of the pass */
    uint32_t *run_count;  /* for each key */
    enum work *work;      /* for each 64 positions */
    uint32_t *row_hashes; /* for each node: its row when it was last compared, or 0 */
    uint32_t *earlier_writes; /* for each run: how many writes are known to come before it */
};

struct forced_edge {
    uint32_t from, to;
    struct reason reason;
};

struct pass_part {
    const struct pass_plan *plan;
    uint32_t first, end; /* positions */
    VECTOR(struct forced_edge) edges;
};

/* Takes a `struct pass_part`, and fills in its edges. */
void pass_run(void *argument);
