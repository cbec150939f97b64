/* Named schedules: the built-in ones of catalogue.yaml, and the user's own. */
#pragma once

#include "base/string_list.h"
#include "workloads/probe/script.h"

struct probe_case {
    char *name;
    struct script script;
};

/* Zeroed when empty. */
typedef VECTOR(struct probe_case) case_vector;

/* The text of catalogue.yaml. */
extern const char catalogue_source[];

/* The message of a failure starts with "LINE:COLUMN: " within the schedule. */
bool catalogue_add(case_vector *cases, const char *name, const char *schedule, struct error *error);

/* Adds the cases of a YAML file, or the built-in ones if `path` is NULL. The file maps names to
 * schedules, or lists schedules. */
bool catalogue_load(case_vector *cases, const char *path, struct error *error);

/* Keeps the cases whose names match one of the patterns, in which * stands for anything. Fails on
 * a pattern that matches none. */
bool catalogue_select(case_vector *cases, const string_list *patterns, struct error *error);
void catalogue_free(case_vector *cases);
