#include "workloads/faults/fault_kinds.h"

static const char *commits(const struct fault_target *target)
{
    (void)target;
    return "connections around COMMIT";
}

static bool start_cutting(const struct fault_target *target, struct error *error)
{
    (void)error;
    *target->cut_round = target->number;
    return true;
}

static bool stop_cutting(const struct fault_target *target, struct error *error)
{
    (void)error;
    *target->cut_round = 0;
    return true;
}

static const char *node(const struct fault_target *target)
{
    return cluster_endpoint(target->cluster, target->index)->name;
}

static bool kill_node(const struct fault_target *target, struct error *error)
{
    return cluster_act(target->cluster, target->index, NODE_KILL, error);
}

static bool restart_node(const struct fault_target *target, struct error *error)
{
    return cluster_act(target->cluster, target->index, NODE_RESTART, error);
}

static bool pause_node(const struct fault_target *target, struct error *error)
{
    return cluster_act(target->cluster, target->index, NODE_PAUSE, error);
}

static bool resume_node(const struct fault_target *target, struct error *error)
{
    return cluster_act(target->cluster, target->index, NODE_RESUME, error);
}

static const char *primary(const struct fault_target *target)
{
    (void)target;
    return "of the primary";
}

static bool hold_back(const struct fault_target *target, struct error *error)
{
    return cluster_act(target->cluster, target->index, NODE_HOLD_BACK, error);
}

static bool fail_over(const struct fault_target *target, struct error *error)
{
    return cluster_act(target->cluster, target->index, NODE_FAIL_OVER, error);
}

static bool switch_over(const struct fault_target *target, struct error *error)
{
    return cluster_act(target->cluster, target->index, NODE_SWITCH_OVER, error);
}

static const char *command(const struct fault_target *target)
{
    return fault_helper_command(target->helper, target->index);
}

static bool start_command(const struct fault_target *target, struct error *error)
{
    return fault_helper_run(target->helper, target->index, true, error);
}

static bool stop_command(const struct fault_target *target, struct error *error)
{
    return fault_helper_run(target->helper, target->index, false, error);
}

/* Add rows at the end: their order decides what a seed deals, and the names of campaigns' cases. */
#define FAULTS(X)                                                                       \
    X("cut", 0, commits, start_cutting, stop_cutting)                                   \
    X("kill", NEEDS_LOCAL_TARGET | NEEDS_DURABLE_SERVER, node, kill_node, restart_node) \
    X("pause", NEEDS_LOCAL_TARGET, node, pause_node, resume_node)                       \
    X("restart", NEEDS_LOCAL_TARGET | NEEDS_DURABLE_SERVER, node, NULL, restart_node)   \
    X("failover", NEEDS_LOCAL_TARGET | NEEDS_REPLICA, primary, hold_back, fail_over)    \
    X("switchover", NEEDS_LOCAL_TARGET | NEEDS_REPLICA, primary, NULL, switch_over)

#define AS_ROW(...) {__VA_ARGS__},
#define AS_NAME(name, ...) name,
#define AS_CHOICE(name, ...) "|" name
const struct fault_kind fault_kinds[] = {
    FAULTS(AS_ROW) AS_ROW("command", 0, command, start_command, stop_command)};
const char *const fault_names[] = {FAULTS(AS_NAME)};
const size_t fault_kind_count = COUNT_OF(fault_names);
const char fault_choices[] = FAULTS(AS_CHOICE);
_Static_assert(COUNT_OF(fault_kinds) <= 32, "settings keep the kinds as bits");
