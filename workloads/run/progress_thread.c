#include "workloads/run/progress_thread.h"

#include "base/clock.h"

#include <math.h>

#define TICK (20 * MILLISECOND)
enum { TICKS_PER_REFRESH = 10 };

struct progress_thread {
    struct run_state *run;
    const struct progress_hooks *hooks;
    const char *label;
    pthread_t thread;
    atomic_bool done;
    enum phase phase; /* under the run's lock, like `entered` */
    int64_t entered;
};

static const char *const phase_texts[] = {
    [PHASE_SETTING_UP] = "setting up",
    [PHASE_SETTLING] = "letting the cluster settle",
    [PHASE_FINAL_READS] = "making the final reads",
    [PHASE_CLEANING_UP] = "cleaning up",
};

/* By whichever limit comes first; infinite while there is no telling. */
static double seconds_left(const struct settings *settings, const struct progress *progress,
                           double rate)
{
    const int64_t limit = settings_time_limit(settings);
    const double by_time = limit ? (double)(limit - progress->elapsed) / (double)SECOND : INFINITY;
    const double by_txns = settings->txns && rate > 0
                               ? (double)(settings->txns - progress->finished) / rate
                               : INFINITY;
    return fmax(0, fmin(by_time, by_txns));
}

void progress_add_text(struct text *text, const struct settings *settings,
                       const struct progress *progress)
{
    if (progress->phase != PHASE_WORKLOAD) {
        text_add(text, phase_texts[progress->phase]);
        return;
    }
    const double rate = progress->elapsed > 0 ? (double)progress->finished * (double)SECOND /
                                                    (double)progress->elapsed
                                              : 0;
    text_add_count(text, progress->finished);
    text_add(text, " transactions, ");
    text_add_count(text, (uint64_t)rate);
    text_add(text, " a second");
    const double left = seconds_left(settings, progress, rate);
    if (left < (double)INT32_MAX) {
        const long seconds = lround(ceil(left));
        text_format(text, ", %ld:%02ld left", seconds / 60, seconds % 60);
    }
}

static void look(struct progress_thread *self, bool refresh)
{
    struct run_state *run = self->run;
    const unsigned interrupts = self->hooks->interrupts();
    if (interrupts)
        run_state_urge(run, interrupts > 1 ? URGENCY_HURRY : URGENCY_STOP);

    pthread_mutex_lock(&run->lock);
    const struct progress progress = {self->phase, clock_now() - self->entered,
                                      run->tally.finished};
    if (run_state_is_urged(run, URGENCY_HURRY) && progress.phase != PHASE_SETTING_UP &&
        progress.phase != PHASE_CLEANING_UP)
        cluster_cut_connections(run->cluster);
    pthread_mutex_unlock(&run->lock);
    if (!refresh)
        return;
    struct text line = {0};
    text_format(&line, "%s: ", self->label);
    progress_add_text(&line, run->settings, &progress);
    text_add(&line, interrupts == 1 ? " (Ctrl-C again to hurry)" : "");
    self->hooks->status(line.bytes);
    text_free(&line);
}

static void *follow(void *argument)
{
    struct progress_thread *self = argument;
    for (unsigned tick = 0; !self->done; clock_sleep(TICK))
        look(self, tick++ % TICKS_PER_REFRESH == 0);
    self->hooks->status("");
    return NULL;
}

struct progress_thread *progress_thread_create(struct run_state *run,
                                               const struct progress_hooks *hooks,
                                               const char *label, struct error *error)
{
    struct progress_thread *self = memory_zeroed(1, sizeof *self);
    *self = (struct progress_thread){.run = run, .hooks = hooks, .label = label};
    if (parallel_spawn(&self->thread, follow, self, error))
        return self;
    free(self);
    return NULL;
}

void progress_thread_free(struct progress_thread *self)
{
    self->done = true;
    pthread_join(self->thread, NULL);
    free(self);
}

void progress_thread_enter(struct progress_thread *self, enum phase phase)
{
    pthread_mutex_lock(&self->run->lock);
    self->phase = phase;
    self->entered = clock_now();
    pthread_mutex_unlock(&self->run->lock);
}
