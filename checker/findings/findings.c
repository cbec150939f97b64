#include "checker/findings/findings.h"

const char *const verdict_names[] = {"holds", "violated", "inconclusive"};

void witness_free(struct witness *witness)
{
    for (size_t i = 0; i < witness->lemmas.count; i++)
        vector_free(&witness->lemmas.items[i].cycle);
    vector_free(&witness->lemmas);
    vector_free(&witness->edges);
}

static void free_finding(struct finding *finding)
{
    for (size_t i = 0; i < finding->witnesses.count; i++)
        witness_free(&finding->witnesses.items[i]);
    vector_free(&finding->witnesses);
}

static void acquit(struct finding *findings, size_t count, level_set levels)
{
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < findings[i].witnesses.count; j++)
            findings[i].witnesses.items[j].violates &= ~levels;
}

void findings_acquit(struct findings *findings, level_set levels)
{
    findings->violated &= ~levels;
    acquit(findings->anomalies, ANOMALY_COUNT, levels);
    acquit(findings->phenomena, PHENOMENON_COUNT, levels);
}

void findings_free(struct findings *findings)
{
    if (!findings)
        return;
    for (size_t i = 0; i < ANOMALY_COUNT; i++)
        free_finding(&findings->anomalies[i]);
    for (size_t i = 0; i < PHENOMENON_COUNT; i++)
        free_finding(&findings->phenomena[i]);
    vector_free(&findings->pops);
    free(findings->why_inconclusive);
    free(findings);
}

static void add_once(struct map *seen, id_vector *txns, uint32_t txn)
{
    if (map_add(seen, txn, 0) == NONE)
        vector_push(txns, txn);
}

void witness_txns(const struct history *history, const struct witness *witness, id_vector *txns)
{
    struct map seen = {0};
    for (size_t i = 0; i < witness->edges.count; i++) {
        add_once(&seen, txns, witness->edges.items[i].from);
        add_once(&seen, txns, witness->edges.items[i].to);
    }
    if (witness->other_op != NONE)
        add_once(&seen, txns, history_txn_of(history, witness->other_op));
    if (witness->op != NONE)
        add_once(&seen, txns, history_txn_of(history, witness->op));
    map_free(&seen);
}
