/* Injects the scheduled faults from a thread of its own, one at a time, and writes each to the log
 * before it starts and after it is healed. A fault that cannot be made or healed ends the run. */
#pragma once

#include "workloads/run/state/run_state.h"

struct fault_thread;

/* It may fork, as fault_helper_create does. */
struct fault_thread *fault_thread_create(struct run_state *run, struct error *error);
void fault_thread_free(struct fault_thread *faults);

bool fault_thread_start(struct fault_thread *faults, struct error *error);

/* Once the run is urged to stop: waits until the last fault is healed, however much it is urged,
 * and returns how many there were. */
uint64_t fault_thread_finish(struct fault_thread *faults);
