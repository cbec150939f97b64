#include "history/recorder.h"

#include "base/clock.h"
#include "base/input/gzip.h"
#include "base/system/file.h"
#include "history/formats/log_format.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <string.h>
#include <unistd.h>

enum {
    FLUSH_SIZE = 256 << 10,
    BACKLOG_LIMIT = 8 << 20, /* past it clients wait for the disk */
    FASTEST_LEVEL = 1,       /* the clients need the processor more */
};
#define FLUSH_INTERVAL (200 * MILLISECOND)

struct recorder {
    char *path;
    int fd;
    struct gzip_writer *gzip;
    pthread_t thread;
    pthread_mutex_t lock; /* over the rest */
    pthread_cond_t work, room;
    struct text backlog;
    uint64_t events;
    bool closing, failed;
    struct error error;
};

static bool write_member(struct recorder *recorder, struct text *lines, struct error *error)
{
    if (!lines->length)
        return true;
    size_t size;
    const void *member = gzip_member(recorder->gzip, lines->bytes, lines->length, &size);
    text_truncate(lines, 0);
    return file_write_all(recorder->fd, recorder->path, member, size, error);
}

static void *write_backlog(void *argument)
{
    struct recorder *recorder = argument;
    struct text lines = {0};
    struct error error;
    pthread_mutex_lock(&recorder->lock);
    for (bool last = false; !last && !recorder->failed;) {
        const int64_t due = clock_now() + FLUSH_INTERVAL;
        const struct timespec until = {.tv_sec = due / SECOND, .tv_nsec = due % SECOND};
        if (!recorder->closing && recorder->backlog.length < FLUSH_SIZE)
            pthread_cond_timedwait(&recorder->work, &recorder->lock, &until);
        const struct text taken = recorder->backlog;
        recorder->backlog = lines;
        lines = taken;
        last = recorder->closing;
        pthread_mutex_unlock(&recorder->lock);
        const bool written = write_member(recorder, &lines, &error);
        pthread_mutex_lock(&recorder->lock);
        if (!written) {
            recorder->failed = true;
            recorder->error = error;
        }
        pthread_cond_broadcast(&recorder->room);
    }
    pthread_mutex_unlock(&recorder->lock);
    text_free(&lines);
    return NULL;
}

static void destroy(struct recorder *recorder)
{
    pthread_cond_destroy(&recorder->work);
    pthread_cond_destroy(&recorder->room);
    pthread_mutex_destroy(&recorder->lock);
    gzip_writer_free(recorder->gzip);
    text_free(&recorder->backlog);
    free(recorder->path);
    free(recorder);
}

struct recorder *recorder_open(const char *path, const struct header *header, struct error *error)
{
    const int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (fd < 0) {
        error_format(error, ERROR_ENVIRONMENT, "cannot write %s: %s", path, strerror(errno));
        return NULL;
    }
    struct recorder *recorder = memory_zeroed(1, sizeof *recorder);
    recorder->path = memory_string(path);
    recorder->fd = fd;
    recorder->gzip = gzip_writer_create(FASTEST_LEVEL);
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&recorder->work, &monotonic);
    pthread_condattr_destroy(&monotonic);
    pthread_cond_init(&recorder->room, NULL);
    pthread_mutex_init(&recorder->lock, NULL);

    log_add_header(&recorder->backlog, header);
    if (write_member(recorder, &recorder->backlog, error)) {
        const int cause = pthread_create(&recorder->thread, NULL, write_backlog, recorder);
        if (cause == 0)
            return recorder;
        error_format(error, ERROR_ENVIRONMENT, "cannot start a thread: %s", strerror(cause));
    }
    close(fd);
    destroy(recorder);
    return NULL;
}

static struct text *begin_line(struct recorder *recorder)
{
    pthread_mutex_lock(&recorder->lock);
    while (recorder->backlog.length > BACKLOG_LIMIT && !recorder->failed)
        pthread_cond_wait(&recorder->room, &recorder->lock);
    return &recorder->backlog;
}

static bool end_line(struct recorder *recorder)
{
    const bool healthy = !recorder->failed;
    if (!healthy)
        text_truncate(&recorder->backlog, 0);
    if (recorder->closing || recorder->backlog.length >= FLUSH_SIZE)
        pthread_cond_signal(&recorder->work);
    pthread_mutex_unlock(&recorder->lock);
    return healthy;
}

bool recorder_add_event(struct recorder *recorder, const struct event *event)
{
    log_add_event(begin_line(recorder), NULL, event);
    recorder->events++;
    return end_line(recorder);
}

bool recorder_add_header(struct recorder *recorder, const char *name, const char *value)
{
    log_add_header_entry(begin_line(recorder), name, value);
    return end_line(recorder);
}

bool recorder_add_client(struct recorder *recorder, atom client, const char *endpoint,
                         int64_t connection)
{
    log_add_client(begin_line(recorder), NULL, client, endpoint, connection);
    return end_line(recorder);
}

bool recorder_add_fault(struct recorder *recorder, int64_t time, bool starts, const char *text)
{
    log_add_fault(begin_line(recorder), time, starts, text);
    return end_line(recorder);
}

bool recorder_close(struct recorder *recorder, struct error *error)
{
    struct text *backlog = begin_line(recorder);
    log_add_end(backlog, recorder->events);
    recorder->closing = true;
    end_line(recorder);
    pthread_join(recorder->thread, NULL);
    bool written = !recorder->failed;
    if (!written)
        *error = recorder->error;
    if (close(recorder->fd) != 0 && written)
        written = error_set(error, ERROR_ENVIRONMENT, "cannot write %s: %s", recorder->path,
                            strerror(errno));
    destroy(recorder);
    return written;
}
