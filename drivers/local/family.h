/* Signals the processes below one of ours. A process group would not do: every PostgreSQL backend
 * starts its own. Nothing here allocates, so a child forked among threads may call it. */
#pragma once

#include <sys/types.h>

void family_signal_children(pid_t root, int signal_number);
void family_signal_descendants(pid_t root, int signal_number);

/* Stops all descendants, and waits a moment for that to take hold, so none is forked unseen. */
void family_freeze(pid_t root);
