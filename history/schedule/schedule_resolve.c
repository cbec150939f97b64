#include "history/schedule/schedule_resolve.h"

enum role { ROLE_NONE, ROLE_ITEM, ROLE_ROW, ROLE_PREDICATE };

static bool refuse(const struct step *step, const char *name, const char *cause,
                   struct error *error)
{
    return error_set(error, ERROR_INPUT, "%u:%u: %s%s", step->line, step->column, name, cause);
}

static bool give_role(const struct schedule *schedule, const struct step *step, enum role *roles,
                      uint32_t name, enum role role, struct error *error)
{
    if (roles[name] != ROLE_NONE && roles[name] != role)
        return refuse(step, schedule->names.items[name],
                      " is used in two ways; a name is an item, a row or a predicate", error);
    roles[name] = role;
    return true;
}

/* A name is a predicate if any step gives its rows; then R1[P] and U1[P] are scans. */
static bool resolve_names(struct schedule *schedule, enum role *roles, struct error *error)
{
    for (size_t i = 0; i < schedule->steps.count; i++) {
        const struct step *step = &schedule->steps.items[i];
        if (step->type == STEP_OP && (step->row != NONE || step->has_rows))
            roles[step->key] = ROLE_PREDICATE;
    }
    for (size_t i = 0; i < schedule->steps.count; i++) {
        struct step *step = &schedule->steps.items[i];
        if (step->type != STEP_OP)
            continue;
        if (step->row != NONE && !give_role(schedule, step, roles, step->row, ROLE_ROW, error))
            return false;
        for (uint32_t j = 0; j < step->row_count; j++)
            if (!give_role(schedule, step, roles, schedule->rows.items[step->first_row + j],
                           ROLE_ROW, error))
                return false;
        if (roles[step->key] != ROLE_PREDICATE && step->kind == OP_SCAN)
            return refuse(
                step, schedule->names.items[step->key],
                " is no predicate with rows, and an item cannot be deleted; write D2[a in P]",
                error);
        if (roles[step->key] != ROLE_PREDICATE) {
            if (!give_role(schedule, step, roles, step->key, ROLE_ITEM, error))
                return false;
        } else if (step->row == NONE) {
            if (step->version != NONE || step->form == FORM_INSERT || step->form == FORM_SAME_VALUE)
                return refuse(step, schedule->names.items[step->key],
                              " is a predicate; it takes R, L, U or D, and no version", error);
            if (step->kind == OP_APPEND)
                step->form = FORM_UPDATE;
            step->kind = OP_SCAN;
        }
    }
    return true;
}

/* A read with a value and no version sees the latest earlier write of that value; or, if all those
 * have other values, the initial version. */
static void resolve_value(const struct schedule *schedule, struct step *read)
{
    uint32_t version = 0, seen = 0;
    for (const struct step *write = schedule->steps.items; write < read; write++) {
        if (write->type != STEP_OP || write->kind != OP_APPEND || write->key != read->key)
            continue;
        version = write->version == NONE ? version + 1 : write->version;
        seen = !write->has_value ? NONE : write->value == read->value ? version : seen;
    }
    read->version = seen;
}

static void resolve_values(struct schedule *schedule)
{
    for (size_t i = 0; i < schedule->steps.count; i++) {
        struct step *step = &schedule->steps.items[i];
        if (step->kind == OP_READ && step->has_value && step->version == NONE)
            resolve_value(schedule, step);
    }
}

static bool check_ends(const struct schedule *schedule, struct error *error)
{
    struct map ended = {0};
    bool good = true;
    for (size_t i = 0; good && i < schedule->steps.count; i++) {
        const struct step *step = &schedule->steps.items[i];
        if (map_get(&ended, step->txn) != NONE)
            good = error_set(error, ERROR_INPUT, "%u:%u: transaction %u has already ended",
                             step->line, step->column, step->txn);
        if (step->type != STEP_OP)
            map_add(&ended, step->txn, 0);
    }
    map_free(&ended);
    return good;
}

bool schedule_resolve(struct schedule *schedule, struct error *error)
{
    enum role *roles = memory_zeroed(schedule->names.count, sizeof *roles);
    const bool good = check_ends(schedule, error) && resolve_names(schedule, roles, error);
    free(roles);
    if (good)
        resolve_values(schedule);
    return good;
}
