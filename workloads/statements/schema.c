#include "workloads/statements/schema.h"

#include "base/random.h"

#include <inttypes.h>
#include <stdio.h>

bool schema_start(struct schema *schema, const struct profile *profile, struct error *error)
{
    snprintf(schema->prefix, sizeof schema->prefix, "popcheck_%08" PRIx32,
             (uint32_t)random_entropy());
    schema->statements = statement_table_load(profile->protocol, profile->statements, error);
    return schema->statements != NULL;
}

uint32_t schema_table_count(const struct schema *schema)
{
    return schema->tables + schema->predicates;
}

uint32_t schema_table_of(const struct schema *schema, atom key)
{
    return (uint32_t)((uint64_t)key % schema->tables);
}

void schema_add_table(struct text *text, const struct schema *schema, uint32_t table)
{
    text_add(text, schema->prefix);
    text_add_char(text, '_');
    if (table < schema->tables)
        text_add_integer(text, table);
    else
        text_add_char(text, 'p');
}
