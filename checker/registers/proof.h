/* Explains a cycle that forced orders close: each of them gets a lemma, which is the cycle that the
 * other order would have closed. Lemmas may rest on earlier lemmas. */
#pragma once

#include "checker/registers/forcing.h"
#include "checker/witnesses/cycles.h"

/* The witness owns its edges. Whatever the true version order is, it has one of the witness's
 * cycles, so the witness is named after the mildest of them. */
struct witness prove_violation(struct explainer *explainer, const struct forcing *forcing);
