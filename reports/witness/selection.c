#include "reports/witness/selection.h"

static bool is_shown(const selection *chosen, enum phenomenon phenomenon)
{
    for (size_t i = 0; i < chosen->count; i++) {
        const struct witness *witness = chosen->items[i].witness;
        if (witness->anomaly != ANOMALY_NONE && witness->phenomenon == phenomenon)
            return true;
    }
    return false;
}

static void add_finding(selection *chosen, const struct finding *finding, size_t each,
                        level_set expected, bool forbidden)
{
    for (size_t i = 0; i < finding->witnesses.count && i < each; i++)
        if (((finding->witnesses.items[i].violates & expected) != 0) == forbidden)
            vector_push(chosen, (struct selected){&finding->witnesses.items[i], finding, i});
}

void selection_create(selection *chosen, const struct findings *findings, size_t each)
{
    *chosen = (selection){0};
    const level_set expected = findings->judged;
    for (int forbidden = 1; forbidden >= 0; forbidden--)
        for (size_t i = 0; i < NAME_COUNT; i++)
            if (i < ANOMALY_COUNT || !is_shown(chosen, (enum phenomenon)(i - ANOMALY_COUNT)))
                add_finding(chosen, &findings->all[i], each, expected, forbidden);
}
