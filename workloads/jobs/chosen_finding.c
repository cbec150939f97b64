#include "workloads/jobs/chosen_finding.h"

#include "base/name.h"

static bool choose_any(struct chosen_finding *chosen, struct error *error)
{
    const struct findings *findings = chosen->findings;
    for (int forbidden = 1; forbidden >= 0; forbidden--)
        for (chosen->index = 0; chosen->index < NAME_COUNT; chosen->index++) {
            const struct finding *finding = &findings->all[chosen->index];
            if (finding->witnesses.count &&
                findings_forbid(findings, finding->witnesses.items) == forbidden)
                return true;
        }
    return error_set(error, ERROR_INPUT, "the history shows no anomaly to reproduce");
}

/* An alias belongs to a witness, so all those kept are searched for the `number`th that has it. */
static bool choose_by_alias(struct chosen_finding *chosen, const char *typed, uint32_t number)
{
    for (size_t index = 0; index < NAME_COUNT; index++) {
        const struct finding *finding = &chosen->findings->all[index];
        for (size_t i = 0; i < finding->witnesses.count; i++) {
            const struct witness *witness = &finding->witnesses.items[i];
            if (witness->alias && name_equal(typed, witness->alias) && --number == 0) {
                chosen->index = index;
                chosen->witness = witness;
                return true;
            }
        }
    }
    return false;
}

/* A guarantee shares the witness of a weaker one that is broken too. */
static bool breaks_named(const struct witness *witness, const char *typed)
{
    for (size_t i = 0; i < GUARANTEE_COUNT; i++)
        if (witness->violates & GUARANTEE_BIT(i) && name_equal(typed, guarantee_names[i]))
            return true;
    return false;
}

/* lost-update is an anomaly and also a phenomenon: the first that was seen is meant. */
static bool choose_named(struct chosen_finding *chosen, const char *typed, struct error *error)
{
    const char *names[NAME_COUNT];
    struct text seen = {0};
    bool known = false;
    for (size_t i = 0; i < NAME_COUNT; i++) {
        names[i] = finding_name(i);
        known = known || name_equal(typed, names[i]);
        if (!chosen->findings->all[i].witnesses.count)
            continue;
        if (name_equal(typed, names[i]) ||
            breaks_named(chosen->findings->all[i].witnesses.items, typed)) {
            chosen->index = i;
            text_free(&seen);
            return true;
        }
        text_format(&seen, "%s%s", seen.length ? ", " : "the history shows ", names[i]);
    }
    const char *advice = seen.length ? seen.bytes : "the history shows no anomaly at all";
    if (known)
        error_format(error, ERROR_INPUT, "there is no '%s'; %s", typed, advice);
    else
        name_refuse("anomaly", typed, names, NAME_COUNT, advice, error);
    text_free(&seen);
    return false;
}

struct findings *chosen_check(const struct chosen_finding *chosen, const struct history *other)
{
    return check_history(
        other, &(struct check_options){.expected = chosen->findings->expected,
                                       .witnesses = 1,
                                       .guarantees = chosen->findings->judged & GUARANTEES_ALL});
}

const struct witness *chosen_match(const struct chosen_finding *chosen,
                                   const struct findings *other)
{
    const struct finding *finding = &other->all[chosen->index];
    const struct witness *best = finding->witnesses.count ? finding->witnesses.items : NULL;
    return best && findings_forbid(other, best) >= findings_forbid(other, chosen->witness) ? best
                                                                                           : NULL;
}

static bool shows(const void *context, const struct history *other, bool only)
{
    const struct chosen_finding *chosen = context;
    struct findings *findings = chosen_check(chosen, other);
    bool same = chosen_match(chosen, findings) != NULL;
    for (size_t i = 0; only && i < NAME_COUNT; i++)
        same = same && (!findings->all[i].count || chosen->findings->all[i].count);
    same = same && !(only && findings->violated & ~chosen->findings->violated);
    findings_free(findings);
    return same;
}

static void add_op(id_vector *ops, uint32_t op)
{
    if (op != NONE)
        vector_push(ops, op);
}

/* The first edge of a pair, or a lone one, counts as open whatever the clocks could show. */
static void add_edges(struct replay_goal *goal, const edge_vector *edges)
{
    for (size_t i = 0; i < edges->count; i++) {
        const struct pop_edge *edge = &edges->items[i];
        vector_push(&goal->dependencies,
                    (struct dependency){edge->type, edge->from, edge->to, edge->from_op,
                                        edge->to_op, edge->open || (i == 0 && edges->count <= 2),
                                        edge->row});
        add_op(&goal->ops, edge->from_op);
        add_op(&goal->ops, edge->to_op);
        add_op(&goal->support, edge->proof);
    }
}

/* A lock is promised only on a row that was found, so the replay must write that row first. */
static void add_locked_rows(struct replay_goal *goal, const edge_vector *edges)
{
    const struct history *history = goal->history;
    for (size_t i = 0; i < edges->count; i++) {
        const struct pop_edge *edge = &edges->items[i];
        if (edge->type != EDGE_RW || edge->row != ATOM_NIL)
            continue;
        const struct op *read = &history->ops.items[edge->from_op];
        const uint32_t write = read->result == RESULT_LIST ? history->cells.items[read->cell].writer
                                                           : history->sources[edge->from_op];
        const uint32_t writer = history_txn_of(history, write);
        if (!replay_goal_has_txn(goal, writer))
            vector_push(&goal->txns, writer);
        add_op(&goal->ops, write);
        if (writer != edge->from)
            vector_push(&goal->dependencies, (struct dependency){EDGE_WR, writer, edge->from, write,
                                                                 edge->from_op, false, ATOM_NIL});
    }
}

static void add_lemma(struct replay_goal *goal, const struct lemma *lemma)
{
    add_op(&goal->support, lemma->earlier_op);
    add_op(&goal->support, lemma->later_op);
    for (size_t i = 0; i < lemma->cycle.count; i++) {
        add_op(&goal->support, lemma->cycle.items[i].from_op);
        add_op(&goal->support, lemma->cycle.items[i].to_op);
    }
}

static void add_read_at_fault(struct replay_goal *goal, const struct witness *witness)
{
    add_op(&goal->ops, witness->op);
    add_op(&goal->ops, witness->other_op);
    const enum phenomenon name = witness->phenomenon;
    const bool dirty = name == PHENOMENON_G1A || name == PHENOMENON_G1B ||
                       name == PHENOMENON_UNCOMMITTED_READ || name == PHENOMENON_DIRTY_UPDATE;
    if (dirty && witness->op != NONE && witness->other_op != NONE)
        vector_push(&goal->dependencies,
                    (struct dependency){name == PHENOMENON_DIRTY_UPDATE ? EDGE_WW : EDGE_WR,
                                        history_txn_of(goal->history, witness->other_op),
                                        history_txn_of(goal->history, witness->op),
                                        witness->other_op, witness->op, true, ATOM_NIL});
}

static bool choose_witness(struct chosen_finding *chosen, const char *name, uint32_t number,
                           struct error *error)
{
    if (name && choose_by_alias(chosen, name, number))
        return true;
    if (!(name ? choose_named(chosen, name, error) : choose_any(chosen, error)))
        return false;
    const struct finding *finding = &chosen->findings->all[chosen->index];
    if (number > finding->witnesses.count)
        return error_set(error, ERROR_INPUT, "--witness: %s has only %zu",
                         finding_name(chosen->index), finding->witnesses.count);
    chosen->witness = &finding->witnesses.items[number - 1];
    return true;
}

bool finding_choose(struct chosen_finding *chosen, const struct history *history,
                    struct check_options options, const char *name, uint32_t number,
                    struct error *error)
{
    /* A guarantee has a witness only where it is judged. */
    for (size_t i = 0; name && i < GUARANTEE_COUNT; i++)
        options.guarantees |= name_equal(name, guarantee_names[i]) ? GUARANTEE_BIT(i) : 0;
    options.witnesses = number > CHECK_DEFAULT_WITNESSES ? number : CHECK_DEFAULT_WITNESSES;
    *chosen =
        (struct chosen_finding){.findings = check_history(history, &options),
                                .goal = {.history = history, .shows = shows, .context = chosen}};
    if (!choose_witness(chosen, name, number, error))
        return false;
    chosen->name = finding_name(chosen->index);
    const struct witness *witness = chosen->witness;
    witness_txns(history, witness, &chosen->goal.txns);
    add_edges(&chosen->goal, &witness->edges);
    if (phenomenon_guarantee(witness->phenomenon) == GUARANTEE_LOCKS)
        add_locked_rows(&chosen->goal, &witness->edges);
    add_read_at_fault(&chosen->goal, witness);
    for (size_t i = 0; i < witness->lemmas.count; i++)
        add_lemma(&chosen->goal, &witness->lemmas.items[i]);
    for (size_t i = 0; i < witness->cases.count; i++)
        add_lemma(&chosen->goal, &(struct lemma){NONE, NONE, witness->cases.items[i]});
    return true;
}

void chosen_free(struct chosen_finding *chosen)
{
    findings_free(chosen->findings);
    replay_goal_free(&chosen->goal);
}
