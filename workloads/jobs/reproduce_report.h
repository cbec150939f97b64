/* Gathers what the report of a replay says, from the history, the cluster and the replay. */
#pragma once

#include "reports/play/reproduction.h"
#include "workloads/jobs/chosen_finding.h"
#include "workloads/reproduce/replay.h"

/* Fills in the server, its settings, the levels and what each connection runs first. */
bool reproduce_describe_server(struct reproduction *report, const struct cluster *cluster,
                               const struct cluster_options *options, enum isolation isolation,
                               struct error *error);

/* Fills in what was played. `findings` are those of the replay's play, or NULL if it showed
 * nothing. */
void reproduce_describe_replay(struct reproduction *report, const struct cluster *cluster,
                               const struct chosen_finding *chosen, const struct replay *replay,
                               const struct findings *findings);

/* Adds the ways in which the recorded run differed from the replay. */
void reproduce_advise(struct reproduction *report, const struct history *history,
                      const struct cluster *cluster, const struct cluster_options *options);
