#include "workloads/jobs/refusals.h"

#include "reports/layout.h"

#include <string.h>

bool refusals_take(struct refusals *refusals, enum isolation isolation, struct error *error)
{
    if (error->kind != ERROR_LEVEL_REFUSED)
        return false;
    refusals->causes[isolation] = *error;
    *error = (struct error){0};
    return true;
}

void refusals_add_text(struct text *text, const struct refusals *refusals)
{
    for (size_t i = 0; i < ISOLATION_COUNT; i++) {
        if (refusals->causes[i].kind == ERROR_NONE)
            continue;
        struct text line = {0};
        text_format(&line, "REFUSED  %s was not run: %s", isolation_names[i],
                    refusals->causes[i].message);
        layout_paragraph(text, 0, &line);
    }
}

/* All levels come before any cause, so that no cut of a long line can hide one. A cause that is
 * the same as the one before it is given once. */
bool refusals_conclude(const struct refusals *refusals, bool finished, struct error *error)
{
    struct text levels = {0}, causes = {0};
    const char *last = "";
    for (size_t i = 0; i < ISOLATION_COUNT; i++) {
        const struct error *cause = &refusals->causes[i];
        if (cause->kind == ERROR_NONE)
            continue;
        text_format(&levels, "%s%s", levels.length ? ", " : "", isolation_names[i]);
        if (strcmp(cause->message, last) != 0)
            text_format(&causes, "%s%s", causes.length ? "; " : "", cause->message);
        last = cause->message;
    }
    const bool refused = levels.length != 0;
    if (refused)
        error_format(error, finished ? ERROR_ENVIRONMENT : error->kind,
                     "%.600s%sthe server refused to run at %s: %s", finished ? "" : error->message,
                     finished ? "" : "; before that, ", levels.bytes, text_string(&causes));
    text_free(&levels);
    text_free(&causes);
    return finished && !refused;
}
