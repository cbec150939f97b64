/* A campaign is the runs that a YAML file describes, made night after night, and what is new in
 * their findings. docs/campaigns.md is its manual. */
#pragma once

#include "workloads/jobs/jobs.h"

struct campaign_request {
    const char *out;       /* NULL for a new folder in RUN_DEFAULT_PARENT */
    string_list baselines; /* folders of earlier nights, in place of the file's */
    const struct progress_hooks *hooks;
};

/* Each prints a summary and returns its verdict. The error may be set beside any verdict. */

/* `shard` is "I/N", or NULL for all runs. With `validate` it only lists them. */
enum verdict campaign_run(const struct campaign_request *request, const char *file,
                          const char *shard, bool validate, struct error *error);

/* Joins the folders of a campaign's shards in `out`, which is not NULL. */
enum verdict campaign_merge(const struct campaign_request *request, const char *const *shards,
                            size_t count, struct error *error);
