/* Turns predicates into lists, so that the rest of the checker needs no second set of rules.
 *
 * A row crosses a predicate at most once. So each crossing becomes the only append to a list of its
 * own, and a scan becomes one read of each such list: of the empty list if it shows the row as it
 * was before the crossing, else of the full one. A DELETE by the predicate appends to one more
 * list for each row that it is known to have removed. */
#pragma once

#include "checker/findings/findings.h"

struct origin {
    uint32_t op; /* in the history that was given */
    bool missed; /* a scan that did not return the row */
};

struct lowering {
    const struct history *source;
    struct history history; /* has the same transactions; only its arrays are filled */
    VECTOR(struct origin) origins;
};

void lowering_create(struct lowering *lowering, const struct history *source);
void lowering_free(struct lowering *lowering);

/* The operation that a lowered one stands for. */
static inline const struct op *lowering_source(const struct lowering *lowering, uint32_t op)
{
    return &lowering->source->ops.items[lowering->origins.items[op].op];
}

/* The row that a lowered operation is about, or ATOM_NIL. */
atom lowering_row(const struct lowering *lowering, uint32_t op);

/* Makes a witness refer to the operations of the history that was given. */
void lowering_restore(const struct lowering *lowering, struct witness *witness);
void lowering_restore_edges(const struct lowering *lowering, const edge_vector *edges);
