#include "workloads/plan/fault_schedule.h"

#include "workloads/plan/planner.h"

void fault_schedule_init(struct fault_schedule *schedule, const struct settings *settings,
                         size_t nodes)
{
    *schedule = (struct fault_schedule){.settings = settings,
                                        .nodes = nodes,
                                        .random = random_stream(settings->seed, STREAM_FAULTS)};
    for (size_t kind = 0; kind < fault_kind_count; kind++)
        if (settings_has_fault(settings, kind))
            vector_push(&schedule->deck, (struct planned_fault){.kind = kind});
    for (size_t i = 0; i < settings->fault_starts.count; i++)
        vector_push(&schedule->deck, (struct planned_fault){.kind = FAULT_COMMAND, .target = i});
}

void fault_schedule_free(struct fault_schedule *schedule)
{
    vector_free(&schedule->deck);
}

/* From half to one and a half times the average. */
static int64_t vary(struct random *random, int64_t average)
{
    return (int64_t)((0.5 + random_unit(random)) * (double)average);
}

struct planned_fault fault_schedule_next(struct fault_schedule *schedule)
{
    if (!schedule->undealt)
        schedule->undealt = schedule->deck.count;
    struct planned_fault *deck = schedule->deck.items;
    const uint32_t drawn = random_below(&schedule->random, (uint32_t)schedule->undealt--);
    struct planned_fault fault = deck[drawn];
    deck[drawn] = deck[schedule->undealt];
    deck[schedule->undealt] = fault;

    if (fault.kind != FAULT_COMMAND)
        fault.target = random_below(&schedule->random, (uint32_t)schedule->nodes);
    fault.delay = vary(&schedule->random, schedule->settings->fault_interval);
    if (fault_kinds[fault.kind].start)
        fault.duration = vary(&schedule->random, schedule->settings->fault_duration);
    return fault;
}
