/* Turns cycles that a search found into witnesses. Finding a cycle is apart from explaining it. */
#pragma once

#include "checker/graph/graph.h"
#include "checker/witnesses/naming.h"

/* Zeroed but for `finder`'s first two members and `collector`. */
struct explainer {
    struct edge_finder finder;
    struct collector *collector;
    edge_vector choices, cycle, expanded;
};

void explainer_free(struct explainer *explainer);

/* A witness, borrowing the edges, with its phenomenon and all levels that it violates. */
struct witness explain_cycle(const struct explainer *explainer, enum anomaly anomaly,
                             struct pop_edge *edges, size_t count);

/* Counts the anomaly, and offers its cycle as a witness of its phenomenon too. */
void report_anomaly(struct explainer *explainer, const struct witness *witness);

/* Reports the step anomaly through these transactions, with the gravest edge between each two. */
void report_step(struct explainer *explainer, const uint32_t *txns, size_t count);

/* The traits of the edge that report_step would take between the two. */
struct traits traits_of_step(struct explainer *explainer, uint32_t from, uint32_t to);

/* Counts a step anomaly by its traits alone. If it would make a better witness than those kept,
 * this returns false instead, and it is for report_step. */
bool count_step(struct explainer *explainer, struct traits cycle, size_t length);

/* The edge of the graph that leads from node `from` to node `to`, each a transaction's, directly or
 * through time nodes or a hub. Returns false if there is none but a late one. */
bool explain_hop(struct explainer *explainer, const struct graph *graph, uint32_t from, uint32_t to,
                 struct pop_edge *edge);

/* A client's transactions in a row need no more than one edge. */
void cycle_join_client_edges(edge_vector *edges);

/* Reports a cycle of a level's graph, given as nodes. */
void report_graph_cycle(struct explainer *explainer, const struct graph *graph,
                        const id_vector *nodes);
