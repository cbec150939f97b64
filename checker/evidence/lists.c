#include "checker/evidence/lists.h"

/* Walks each key's tree of cells without recursion, and marks a value that is already on the path.
 */
static void mark_duplicates(struct lists *lists, const struct evidence *evidence, bool *on_path)
{
    const struct cell *cells = evidence->cells;
    uint32_t *child = memory_ids(evidence->cell_count), *sibling = memory_ids(evidence->cell_count);
    for (uint32_t cell = 0; cell < evidence->cell_count; cell++) {
        if (cells[cell].writer != NONE)
            on_path[cells[cell].writer] = false;
        if (cells[cell].parent != NONE) {
            sibling[cell] = child[cells[cell].parent];
            child[cells[cell].parent] = cell;
        }
    }
    for (uint32_t root = 0; root < evidence->cell_count; root++) {
        for (uint32_t at = cells[root].parent == NONE ? root : NONE; at != NONE;) {
            const uint32_t next = child[at];
            if (next == NONE) {
                if (cells[at].writer != NONE && !lists->flags[at])
                    on_path[cells[at].writer] = false;
                at = cells[at].parent;
                continue;
            }
            child[at] = sibling[next];
            at = next;
            if (cells[at].writer != NONE && on_path[cells[at].writer])
                lists->flags[at] = LIST_HAS_DUPLICATE | LIST_ENDS_DUPLICATE;
            else if (cells[at].writer != NONE)
                on_path[cells[at].writer] = true;
        }
    }
    free(child);
    free(sibling);
}

/* The walk is needed only if some value stands in two cells, as it does in no clean history. */
static void find_duplicates(struct lists *lists, const struct evidence *evidence)
{
    bool *seen = memory_zeroed(evidence->op_count, sizeof *seen), repeats = false;
    for (uint32_t cell = 0; cell < evidence->cell_count; cell++) {
        const uint32_t writer = evidence->cells[cell].writer;
        if (writer != NONE) {
            repeats |= seen[writer];
            seen[writer] = true;
        }
    }
    if (repeats)
        mark_duplicates(lists, evidence, seen);
    free(seen);
}

static void find_readers(struct lists *lists, const struct evidence *evidence)
{
    lists->reader = memory_ids(evidence->cell_count);
    for (uint32_t op = 0; op < evidence->op_count; op++) {
        if (evidence->ops[op].result != RESULT_LIST)
            continue;
        for (uint32_t cell = evidence->ops[op].cell; cell != NONE && lists->reader[cell] == NONE;
             cell = evidence->cells[cell].parent)
            lists->reader[cell] = op;
    }
}

void lists_create(struct lists *lists, const struct evidence *evidence)
{
    *lists = (struct lists){.flags = memory_zeroed(evidence->cell_count, sizeof(uint8_t))};
    find_duplicates(lists, evidence);
    for (uint32_t id = 0; id < evidence->cell_count; id++) {
        const struct cell *cell = &evidence->cells[id];
        if (cell->parent == NONE)
            continue;
        unsigned flags =
            lists->flags[id] | (lists->flags[cell->parent] & ~(unsigned)LIST_ENDS_DUPLICATE);
        if (cell->writer == NONE)
            flags |= LIST_HAS_GARBAGE;
        else if (evidence_is_live_op(evidence, cell->writer))
            flags &= ~(unsigned)LIST_ENDS_ABORTED;
        else if (evidence_is_aborted_op(evidence, cell->writer))
            flags |= LIST_HAS_ABORTED | LIST_ENDS_ABORTED;
        else
            flags |= LIST_HAS_UNKNOWN;
        lists->any |= lists->flags[id] = (uint8_t)flags;
    }
}

uint32_t lists_reader(struct lists *lists, const struct evidence *evidence, uint32_t cell)
{
    if (!lists->reader)
        find_readers(lists, evidence);
    return lists->reader[cell];
}

void lists_free(struct lists *lists)
{
    free(lists->flags);
    free(lists->reader);
}
