/* A schedule's names, and the schedule as text. */
#include "history/schedule/schedule.h"

#include <strings.h>

void schedule_free(struct schedule *schedule)
{
    for (size_t i = 0; i < schedule->names.count; i++)
        free(schedule->names.items[i]);
    vector_free(&schedule->names);
    vector_free(&schedule->steps);
    vector_free(&schedule->rows);
}

uint32_t schedule_name(struct schedule *schedule, const char *name)
{
    for (uint32_t i = 0; i < schedule->names.count; i++)
        if (strcasecmp(schedule->names.items[i], name) == 0)
            return i;
    vector_push(&schedule->names, memory_string(name));
    return (uint32_t)schedule->names.count - 1;
}

static char letter_of(const struct step *step)
{
    if (step->kind == OP_ENTER || step->kind == OP_LEAVE)
        return (char)(step->form != FORM_PLAIN ? 'W' : step->kind == OP_ENTER ? 'I' : 'D');
    switch (step->form) {
    case FORM_FOR_UPDATE:
    case FORM_FOR_SHARE:
        return 'L';
    case FORM_UPDATE:
        return 'U';
    case FORM_INSERT:
    case FORM_UPDATE_INSERT:
        return 'I';
    case FORM_DELETE:
        return 'D';
    case FORM_SAME_VALUE:
        return 'S';
    default:
        return op_kind_reads(step->kind) ? 'R' : 'W';
    }
}

static void add_operand(struct text *text, const struct schedule *schedule, const struct step *step,
                        const struct step *joined)
{
    char *const *names = schedule->names.items;
    if (joined) {
        text_format(text, "%s from %s to %s", names[step->row], names[step->key],
                    names[joined->key]);
    } else if (step->kind == OP_ENTER || step->kind == OP_LEAVE) {
        const bool out = step->kind == OP_LEAVE && step->form != FORM_PLAIN;
        text_format(text, "%s %s %s", names[step->row], out ? "out" : "in", names[step->key]);
    } else {
        text_add(text, names[step->key]);
    }
    if (step->version != NONE && (step->kind == OP_READ || step->kind == OP_APPEND))
        text_add_integer(text, step->version);
    if (step->has_rows) {
        text_add(text, "={");
        for (uint32_t i = 0; i < step->row_count; i++)
            text_format(text, "%s%s", i ? "," : "",
                        names[schedule->rows.items[step->first_row + i]]);
        text_add_char(text, '}');
    }
}

void schedule_add_text(struct text *text, const struct schedule *schedule)
{
    for (size_t i = 0; i < schedule->steps.count; i++) {
        const struct step *step = &schedule->steps.items[i];
        if (i)
            text_add_char(text, ' ');
        if (step->type != STEP_OP) {
            text_format(text, "%c%u", step->type == STEP_COMMIT ? 'C' : 'A', step->txn);
            continue;
        }
        const bool moves = step->kind == OP_LEAVE && i + 1 < schedule->steps.count &&
                           step[1].type == STEP_OP && step[1].form == FORM_JOINED;
        text_format(text, "%c%u[", letter_of(step), step->txn);
        add_operand(text, schedule, step, moves ? step + 1 : NULL);
        text_add_char(text, ']');
        i += moves;
    }
}
