#include "history/save.h"

#include "base/input/gzip.h"
#include "base/system/file.h"
#include "history/formats/jepsen_writer.h"
#include "history/formats/log_format.h"

#include <string.h>
#include <strings.h>

enum { FLUSH_SIZE = 1 << 20, GZIP_LEVEL = 4 };

struct form {
    const char *extension;
    bool log;
    enum jepsen_syntax syntax;
};

static const struct form forms[] = {
    {".pop", true, JEPSEN_EDN},
    {".edn", false, JEPSEN_EDN},
    {".json", false, JEPSEN_JSON},
    {".jsonl", false, JEPSEN_JSON_LINES},
    {".ndjson", false, JEPSEN_JSON_LINES},
};

struct saver {
    const struct history *history;
    const struct form *form;
    struct text text;
    struct jepsen_writer jepsen;
    struct event event;
    uint64_t events;  /* written so far */
    bool *introduced; /* for each client */
    struct gzip_writer *gzip;
    struct file_draft draft;
};

static bool ends_with(const char *path, size_t length, const char *ending)
{
    const size_t size = strlen(ending);
    return length >= size && strncasecmp(path + length - size, ending, size) == 0;
}

static const struct form *find_form(const char *path, bool *compressed, struct error *error)
{
    size_t length = strlen(path);
    *compressed = ends_with(path, length, ".gz");
    length -= *compressed ? strlen(".gz") : 0;
    for (size_t i = 0; i < COUNT_OF(forms); i++)
        if (ends_with(path, length, forms[i].extension))
            return &forms[i];
    error_format(error, ERROR_INPUT,
                 "the name %s tells no format; end it in .edn, .json, .jsonl or .pop, with or "
                 "without .gz",
                 path);
    return NULL;
}

bool history_check_name(const char *path, struct error *error)
{
    bool compressed;
    return find_form(path, &compressed, error) != NULL;
}

static bool flush(struct saver *saver, struct error *error)
{
    size_t size = saver->text.length;
    const void *bytes = text_string(&saver->text);
    if (saver->gzip)
        bytes = gzip_member(saver->gzip, bytes, size, &size);
    const bool written = file_write_all(saver->draft.fd, saver->draft.path, bytes, size, error);
    text_truncate(&saver->text, 0);
    return written;
}

static void add_event(struct saver *saver, uint32_t id, bool completion)
{
    const struct history *history = saver->history;
    const struct txn *txn = &history->txns.items[id];
    const struct client *client = &history->clients.items[txn->client];
    const bool first = !saver->introduced[txn->client];
    saver->introduced[txn->client] = true;
    history_event(history, id, completion, &saver->event);
    saver->events++;
    if (!saver->form->log) {
        jepsen_add_event(&saver->jepsen, &saver->event, first ? client : NULL,
                         completion || !txn->completed);
        return;
    }
    if (first && client->endpoint)
        log_add_client(&saver->text, &history->symbols, client->name, client->endpoint,
                       client->connection);
    log_add_event(&saver->text, &history->symbols, &saver->event);
}

static void add_fault(struct saver *saver, const struct fault *fault)
{
    if (saver->form->log)
        log_add_fault(&saver->text, fault->time, fault->starts, fault->text);
    else
        jepsen_add_fault(&saver->jepsen, fault);
}

/* One that never completes goes before its client's next, which would else lose its completion. */
static int by_invocation(const void *a, const void *b, void *history)
{
    const uint32_t i = *(const uint32_t *)a, j = *(const uint32_t *)b;
    const struct txn *txns = ((const struct history *)history)->txns.items;
    if (txns[i].after != txns[j].after)
        return txns[i].after < txns[j].after ? -1 : 1;
    if (txns[i].completed != txns[j].completed)
        return txns[i].completed ? 1 : -1;
    if (txns[i].invoked_at != txns[j].invoked_at)
        return txns[i].invoked_at < txns[j].invoked_at ? -1 : 1;
    return (i > j) - (i < j);
}

static bool add_events(struct saver *saver, const bool *chosen, struct error *error)
{
    const struct history *history = saver->history;
    const struct txn *txns = history->txns.items;
    id_vector invoked = {0};
    vector_reserve(&invoked, history->txns.count);
    for (uint32_t id = 0; id < history->txns.count; id++)
        if (txns[id].invoked && (!chosen || chosen[id]))
            vector_push(&invoked, id);
    qsort_r(invoked.items, invoked.count, sizeof(uint32_t), by_invocation, (void *)history);

    bool good = true;
    size_t next = 0, fault = 0;
    for (uint32_t id = 0; good && id <= history->txns.count; id++) {
        while (fault < history->faults.count && history->faults.items[fault].after <= id)
            add_fault(saver, &history->faults.items[fault++]);
        while (next < invoked.count && txns[invoked.items[next]].after <= id)
            add_event(saver, invoked.items[next++], false);
        if (id < history->txns.count && txns[id].completed && (!chosen || chosen[id]))
            add_event(saver, id, true);
        good = saver->text.length < FLUSH_SIZE || flush(saver, error);
    }
    vector_free(&invoked);
    return good;
}

bool history_save(const struct history *history, const bool *chosen, const char *path,
                  struct error *error)
{
    bool compressed;
    struct saver saver = {.history = history, .form = find_form(path, &compressed, error)};
    if (!saver.form)
        return false;
    if (history->from_schedule)
        return error_set(error, ERROR_INPUT,
                         "a schedule cannot be converted: no history format holds its write order");
    if (!file_draft_open(&saver.draft, path, error))
        return false;
    saver.jepsen = (struct jepsen_writer){&saver.text, history, saver.form->syntax, 0};
    saver.introduced = memory_zeroed(history->clients.count, sizeof *saver.introduced);
    saver.gzip = compressed ? gzip_writer_create(GZIP_LEVEL) : NULL;
    if (saver.form->log)
        log_add_header(&saver.text, &history->header);
    bool good = add_events(&saver, chosen, error);
    if (!saver.form->log)
        jepsen_add_end(&saver.jepsen);
    else if (!history->cut)
        log_add_end(&saver.text, saver.events);
    good = good && flush(&saver, error);
    gzip_writer_free(saver.gzip);
    free(saver.introduced);
    event_free(&saver.event);
    text_free(&saver.text);
    return file_draft_close(&saver.draft, good, error);
}
