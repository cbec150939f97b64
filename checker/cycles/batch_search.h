/* Shortest cycles through many transactions at once.
 *
 * With many clients a cycle has tens of edges, and a search for it meets thousands of transactions:
 * nearly the same ones for each start that is close in rank. So each start gets one bit, and one
 * sweep over the region's operations takes all the searches one edge further. */
#pragma once

#include "checker/cycles/pop_search.h"

enum { BATCH_WORDS = 4, BATCH_SIZE = 64 * BATCH_WORDS };

struct batch_bits {
    uint64_t words[BATCH_WORDS];
};

/* An access of the region. Place 0 stands for none. */
struct batch_access {
    uint32_t node : 31, writes : 1; /* a node is an index into the search's visits */
    uint32_t end;
    uint32_t enclosing, next_of_node;
};

/* Zeroed but for `search`. */
struct batch_search {
    struct pop_search *search;
    uint64_t *marks; /* a bit for each access of the graph, then a bit for each word of those */
    VECTOR(struct batch_access) accesses;
    id_vector last_of_node;
    VECTOR(struct batch_bits) bits;
};

void batch_search_free(struct batch_search *batch);

/* For each of the ascending ranks whose shortest cycle has at most `limit` edges, and fewer than
 * `shortest` says, adds that cycle to `cycles` as its length and then its ranks, and notes it. */
void batch_search_run(struct batch_search *batch, const id_vector *ranks, uint32_t limit,
                      uint32_t *shortest, id_vector *cycles);

/* Lowers `shortest` to the cycle's length for each of its ranks. Returns whether any was longer. */
bool note_cycle(uint32_t *shortest, const uint32_t *ranks, uint32_t length);
