/* A thread that links a run to its user while the other threads block on servers: it passes
 * interrupts in and progress out. */
#pragma once

#include "workloads/run/progress_hooks.h"
#include "workloads/run/state/run_state.h"

enum phase {
    PHASE_SETTING_UP,
    PHASE_WORKLOAD,
    PHASE_SETTLING,
    PHASE_FINAL_READS,
    PHASE_CLEANING_UP,
};

struct progress {
    enum phase phase;
    int64_t elapsed;   /* in this phase */
    uint64_t finished; /* transactions of the workload */
};

/* The status line after its label. */
void progress_add_text(struct text *text, const struct settings *settings,
                       const struct progress *progress);

struct progress_thread;

/* The hooks and the label are borrowed. The first phase is PHASE_SETTING_UP. */
struct progress_thread *progress_thread_create(struct run_state *run,
                                               const struct progress_hooks *hooks,
                                               const char *label, struct error *error);
void progress_thread_free(struct progress_thread *self);

/* A hurry cuts every connection, except while tables are being created or dropped. */
void progress_thread_enter(struct progress_thread *self, enum phase phase);
