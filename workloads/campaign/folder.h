/* The folder that a campaign or a merge fills. Its summary.json is rewritten after every run, and
 * is all the state there is: resuming, merging and comparing read nothing else. */
#pragma once

#include "workloads/campaign/summary/summary.h"
#include "workloads/run/progress_hooks.h"

#define SUMMARY_JSON_FILE "summary.json"

struct campaign_folder {
    char *path;       /* absolute */
    const char *name; /* as typed; borrowed */
    const struct progress_hooks *hooks;
    int lock;
    bool has_summary;
};

/* Makes the folder if it is missing, and keeps other popchecks out of it until it is closed. Close
 * it also after a failure. */
bool campaign_folder_open(struct campaign_folder *folder, const char *name,
                          const struct progress_hooks *hooks, struct error *error);
void campaign_folder_close(struct campaign_folder *folder);

/* Compares the summary, and writes it in its three forms. */
bool campaign_folder_save(const struct campaign_folder *folder, struct summary *summary,
                          struct error *error);

/* Saves the summary unless the error is already set, prints it, and gives its verdict. */
enum verdict campaign_folder_conclude(const struct campaign_folder *folder, struct summary *summary,
                                      struct error *error);

/* Fills a zeroed summary from a campaign's folder, or from the file itself, and compares it. The
 * caller frees it, also after a failure. */
bool campaign_load_summary(const char *path, struct summary *summary, struct error *error);

/* Makes an earlier night a baseline of `tonight`: its findings become known, and a level that the
 * profile promised then is still expected, so that a weakened server cannot lower the bar. */
bool campaign_load_baseline(const char *path, struct summary *tonight, struct error *error);

/* The same for each of the paths. */
bool campaign_load_baselines(const string_list *paths, struct summary *tonight,
                             struct error *error);
