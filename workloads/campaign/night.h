/* Works through a campaign's runs, one at a time. */
#pragma once

#include "workloads/campaign/file.h"
#include "workloads/campaign/folder.h"

/* Makes each of the summary's runs that has no result yet, and saves the summary after each. A run
 * that fails is noted in its outcome: only a summary that cannot be saved is an error. The summary
 * is marked finished unless a signal came first. */
bool campaign_night(const struct campaign *campaign, const struct campaign_folder *folder,
                    struct summary *summary, struct error *error);
