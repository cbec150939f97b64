/* Findings as text for people, JSON for scripts and DOT for Graphviz. */
#pragma once

#include "checker/findings/findings.h"
#include "history/schedule/schedule.h"
#include "reports/json.h"
#include "reports/layout.h"

struct report_options {
    bool colour;        /* terminal escapes around the verdict */
    uint32_t witnesses; /* how many to show for each name; 0 means 1 */
    /* If set, it is called after each witness to add that witness's SQL. */
    void (*add_sql)(struct text *text, const struct history *history,
                    const struct witness *witness);
};

/* ASCII within REPORT_WIDTH columns, verdict first. */
void report_text(struct text *text, const struct history *history, const struct findings *findings,
                 const struct report_options *options);

/* The verdict and the description of the run with which report_text begins. */
void report_heading(struct text *text, const struct history *history,
                    const struct findings *findings, const struct report_options *options);

/* One witness: a title line that starts at the current column, a timeline, a sentence an edge. */
void report_witness(struct text *text, const struct history *history, const struct witness *witness,
                    const struct report_options *options);

/* Adds the members of a check's JSON to an object that the caller has begun. */
void report_json_members(struct json *json, const struct history *history,
                         const struct findings *findings);
void report_json_levels(struct json *json, level_set holding);
void report_json(struct text *text, const struct history *history, const struct findings *findings);

/* One graph, with a box for each name's first witness. */
void report_dot(struct text *text, const struct history *history, const struct findings *findings);

/* A schedule, its partial order pairs, its cycles and its levels. */
void report_explanation(struct text *text, const struct schedule *schedule,
                        const struct history *history, const struct findings *findings,
                        const struct report_options *options);

/* One column of the matrix that sums up runs at several levels. It needs no history. */
struct matrix_column {
    const char *title;
    struct findings *findings;
};

void report_matrix(struct text *text, const struct matrix_column *columns, size_t count);
