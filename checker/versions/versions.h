/* The version order of every key, as far as it is certain.
 *
 * A key's versions form a tree under its initial version, numbered in preorder. Version a is
 * before version b exactly if a < b <= reach[a].
 *
 *   a list:      0 - 1 - 2 -+- 3      the longest read, then the writes that no read shows
 *                           +- 4
 *   a register:  0 -+- 1 - 2          each write under the version its transaction had read
 *                   +- 3
 */
#pragma once

#include "checker/evidence/evidence.h"
#include "checker/evidence/lists.h"
#include "checker/findings/collector.h"

struct version_order {
    uint32_t count;
    uint32_t
        *of_op; /* the version that a live operation wrote or read; NONE if it gives no edges */
    uint32_t *initial; /* for each key, and one more */
    uint32_t *proof;   /* for each key: its longest read, or NONE */
    /* For each version: */
    uint32_t *writer; /* an operation; NONE for an initial version */
    uint32_t *parent, *reach;
    uint32_t *first_reader; /* into `readers`, and one more */
    uint32_t *readers;      /* operations */
    bool has_conflicts;     /* some list has no one order */
};

/* Reports incompatible-order, and registers whose writes follow each other in a ring. */
void version_order_create(struct version_order *order, const struct evidence *evidence,
                          struct lists *lists, struct collector *collector);
void version_order_free(struct version_order *order);

/* The two halves of version_order_create. */
void order_lists(struct version_order *order, const struct evidence *evidence, struct lists *lists,
                 struct collector *collector);
void order_registers(struct version_order *order, const struct evidence *evidence,
                     struct collector *collector);

/* The version right after `from` on the way to the later version `to`. */
uint32_t version_next(const struct version_order *order, uint32_t from, uint32_t to);
