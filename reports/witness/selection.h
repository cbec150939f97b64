/* Which witnesses a text report or a picture shows. */
#pragma once

#include "checker/findings/findings.h"

struct selected {
    const struct witness *witness;
    const struct finding *finding;
    size_t place; /* among its finding's witnesses */
};

typedef VECTOR(struct selected) selection;

/* Up to `each` witnesses of every name, the forbidden ones first. A phenomenon is left out if an
 * anomaly's witness already shows it. */
void selection_create(selection *chosen, const struct findings *findings, size_t each);
