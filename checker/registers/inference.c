#include "checker/registers/inference.h"

#include "checker/registers/proof.h"

/* Strongest first: what a level forces includes what every weaker level does, so a level without a
 * cycle clears all below it. Only a graph with read-write edges forces anything. */
void infer_orders(struct explainer *explainer, struct neighbours *neighbours)
{
    struct findings *findings = explainer->collector->findings;
    struct coverage *coverage = &findings->coverage;
    const uint64_t within_runs = coverage->ordered_write_pairs;
    struct witness witnesses[LEVEL_COUNT];
    size_t count = 0;
    level_set violated = findings->violated, cleared = 0;
    for (enum level level = LEVEL_COUNT; level-- > 0 && within_runs < coverage->write_pairs;) {
        const level_set above = level_and_stronger(level);
        if (LEVEL_BIT(level) & LEVELS_OF_PAPER || level_rules[level].last_type != EDGE_RW ||
            violated & LEVEL_BIT(level) || cleared & above)
            continue;
        neighbours_restore(neighbours, explainer->finder.evidence, explainer->finder.order);
        struct forcing forcing;
        forcing_create(&forcing, explainer->finder.evidence, explainer->finder.order, neighbours,
                       level);
        if (forcing.components.any_cycle) {
            witnesses[count] = prove_violation(explainer, &forcing);
            violated |= witnesses[count++].violates;
        } else {
            /* The share that is reported belongs to a level that vouches for the expected one. */
            if (!cleared || (LEVEL_BIT(level) & level_and_stronger(findings->expected) &&
                             !(cleared & level_and_stronger(findings->expected)))) {
                coverage->ordered_write_pairs = within_runs + forcing.ordered_pairs;
                findings->order_level = level;
            }
            cleared |= LEVEL_BIT(level);
            findings->exact &= within_runs + forcing.ordered_pairs == coverage->write_pairs;
        }
        forcing_free(&forcing);
    }
    findings->exact &= cleared || within_runs == coverage->write_pairs;
    /* A forced order is not searched for dirty writes, which the paper's levels forbid. */
    if (explainer->finder.evidence->timed && LEVEL_BIT(findings->expected) & LEVELS_OF_PAPER)
        findings->exact &= within_runs == coverage->write_pairs;
    while (count--) {
        struct witness *witness = &witnesses[count];
        if (witness->violates & ~findings->violated) {
            collect_phenomenon(explainer->collector, witness);
            vector_free(&witness->edges);
        } else {
            witness_free(witness);
        }
    }
}
