/* What is odd about each list that was read. Worked out once for a cell, it holds for every read
 * that ends there. */
#pragma once

#include "checker/evidence/evidence.h"

enum {
    LIST_HAS_GARBAGE = 1,
    LIST_HAS_DUPLICATE = 2,
    LIST_HAS_ABORTED = 4,
    LIST_HAS_UNKNOWN = 8,
    LIST_ENDS_ABORTED = 16, /* values of unknown outcome aside */
    LIST_ENDS_DUPLICATE = 32,
};

struct lists {
    uint8_t *flags;   /* for each cell */
    uint8_t any;      /* the flags of all cells together */
    uint32_t *reader; /* made when first asked for */
};

void lists_create(struct lists *lists, const struct evidence *evidence);
void lists_free(struct lists *lists);

/* The first read that holds the cell. NONE for a version that only a schedule tells of. */
uint32_t lists_reader(struct lists *lists, const struct evidence *evidence, uint32_t cell);
