/* The tables that a run or a replay works on.
 *
 *   PREFIX_0 ... PREFIX_(TABLES-1)   id | sk | val      key K is row K of table K mod TABLES
 *   PREFIX_p                         id | pos | hits    the rows of all predicates
 *
 * `sk` repeats `id` under a secondary index. `val` is a list such as '4 5 6', or a register's one
 * value; an empty one is the same as a missing row. A row matches predicate P while its `pos`,
 * which is indexed, is 10 P; it matches no predicate at -1. `id` is the shard key everywhere, and
 * is never updated. Keys, values, rows and predicates are integers from 0 to SCHEMA_MOST_KEY. */
#pragma once

#include "workloads/statements/statement_kind.h"

#define SCHEMA_MOST_KEY (INT64_MAX / 100)
enum { SCHEMA_MOST_TABLES = 64, SCHEMA_PREFIX_SIZE = 48 };

struct schema {
    struct statement_table *statements; /* for its dialect; freed by whoever made the schema */
    char prefix[SCHEMA_PREFIX_SIZE];    /* a plain SQL identifier */
    uint32_t tables;                    /* of items; 0 only if no item is used */
    bool registers;                     /* a read gives one value, not a list */
    bool predicates;                    /* PREFIX_p exists */
};

/* Gives the schema the profile's statements, and a prefix that no other run has. */
bool schema_start(struct schema *schema, const struct profile *profile, struct error *error);

/* The item tables are numbered from 0, and the predicates' table comes after them. */
uint32_t schema_table_count(const struct schema *schema);
uint32_t schema_table_of(const struct schema *schema, atom key);
void schema_add_table(struct text *text, const struct schema *schema, uint32_t table);
