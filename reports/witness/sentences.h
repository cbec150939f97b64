/* The evidence of a witness, in words. */
#pragma once

#include "reports/witness/witness_labels.h"

/* "T1 read x up to 5, and T2 wrote the next version, 6." */
void sentence_of_edge(struct text *text, const struct witness_labels *labels,
                      const struct pop_edge *edge);

/* The same for an edge of a witness, after "T1 before T2: ". */
void sentence_of_order(struct text *text, const struct witness_labels *labels,
                       const struct pop_edge *edge);

/* "R1W2[x]" or "W2C2W1[x]", as the paper writes a partial order pair; else "client" or "real time".
 */
void pop_of_edge(struct text *text, const struct witness_labels *labels,
                 const struct pop_edge *edge, bool open);

/* What follows from the edges; for a witness without edges, the whole case. */
void sentence_of_witness(struct text *text, const struct witness_labels *labels);

/* The claim of a lemma. Its reason is its cycle, of which the first edge is only supposed. */
void sentence_of_lemma(struct text *text, const struct witness_labels *labels,
                       const struct lemma *lemma);

/* Adds the ids of the faults that were in force while the witness's transactions ran. */
void faults_in_force(const struct witness_labels *labels, id_vector *faults);
