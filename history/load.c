#include "history/load.h"

#include "base/system/file.h"
#include "history/formats/jepsen_extras.h"
#include "history/locate.h"
#include "history/parsing/readers.h"
#include "history/schedule/schedule.h"

#include <errno.h>
#include <sys/stat.h>

enum { MOST_NESTED_ARCHIVES = 3 };

static bool (*const readers[FORMAT_SCHEDULE])(struct reading *) = {
    [FORMAT_LOG] = log_read,
    [FORMAT_JEPSEN] = jepsen_read,
    [FORMAT_JEPSEN_TABLE] = jepsen_read_table,
    [FORMAT_JEPSEN_LOG] = jepsen_read_log,
    [FORMAT_PLUME] = plume_read,
    [FORMAT_DBCOP_JSON] = dbcop_read_json,
    [FORMAT_DBCOP_BINCODE] = dbcop_read_bincode,
    [FORMAT_COBRA] = cobra_read,
    [FORMAT_VIPER] = viper_read,
};

/* What the caller asked for, and how deep in archives the search is. */
struct request {
    enum extent extent;
    const char *within;
    unsigned depth;
    struct error *error;
};

/* One history on its way from its files to the builder. */
struct loader {
    struct builder *builder;
    struct reading reading;
    struct jepsen_extras extras;
    enum format format;       /* of the files; FORMAT_UNKNOWN until the content has told */
    struct history *schedule; /* which needs no builder */
    struct error *error;
};

/* Asks for more until the window holds the whole input. */
static bool take_all(void *argument)
{
    struct scanner *scanner = argument;
    if (scanner->end - scanner->at <= SCHEDULE_TEXT_LIMIT && scanner->ended)
        return strlen(scanner->at) == (size_t)(scanner->end - scanner->at) ||
               error_set(scanner->error, ERROR_INPUT, "a schedule cannot hold a NUL byte");
    return error_set(scanner->error, ERROR_INPUT, "a schedule is longer than the limit of %d MiB",
                     SCHEDULE_TEXT_LIMIT >> 20);
}

static struct history *read_schedule(struct scanner *scanner)
{
    if (!scanner_record(scanner, take_all, scanner))
        return NULL;
    struct error *error = scanner->error;
    struct schedule schedule = {0};
    struct history *history = NULL;
    if (schedule_parse(scanner->at, &schedule, error))
        history = schedule_history(&schedule, error);
    if (!history)
        error_format(error, error->kind, "%s:%s", input_name(scanner->input), error->message);
    schedule_free(&schedule);
    return history;
}

static void start(struct loader *loader, const char *name, enum format format,
                  struct request request)
{
    struct builder *builder = builder_create(name);
    *loader = (struct loader){.builder = builder,
                              .reading = {.feed = feed_create(builder),
                                          .history = builder_history(builder),
                                          .unwritten = builder_unwritten(builder),
                                          .extras = &loader->extras},
                              .format = format,
                              .error = request.error};
    loader->reading.unwritten->excerpt = request.extent == EXTENT_EXCERPT;
}

static struct history *finish(struct loader *loader, bool read)
{
    /* If both fail, the builder did so on an earlier line. */
    if (!feed_finish(loader->reading.feed, loader->error) || !read || loader->schedule) {
        builder_free(loader->builder);
        return loader->schedule;
    }
    struct history *history = builder_finish(loader->builder, loader->error);
    if (history)
        jepsen_extras_settle(&loader->extras, history);
    return history;
}

static bool parse(struct loader *loader, struct scanner *scanner)
{
    if (loader->format == FORMAT_UNKNOWN)
        loader->format = recognise_text(scanner);
    if (loader->format == FORMAT_UNKNOWN)
        return error_set(loader->error, ERROR_INPUT,
                         "%s:1: not a history; popcheck reads its own log, the files of Jepsen, "
                         "dbcop, Cobra and Viper, r(key,value,client,txn) text, and schedules",
                         input_name(scanner->input));
    if (loader->format == FORMAT_SCHEDULE)
        return (loader->schedule = read_schedule(scanner)) != NULL;
    loader->reading.history->may_repeat = loader->format >= FORMAT_PLUME;
    loader->reading.scanner = scanner;
    const bool read = readers[loader->format](&loader->reading);
    loader->reading.scanner = NULL;
    return read;
}

static bool read_file(struct loader *loader, struct input *input)
{
    const bool binary = loader->format == FORMAT_COBRA || loader->format == FORMAT_DBCOP_BINCODE;
    if (binary)
        input_set_binary(input);
    struct scanner scanner;
    const bool read =
        scanner_start(&scanner, input, &loader->reading.history->symbols, loader->error) &&
        parse(loader, &scanner);
    /* Only the log promises that a prefix is a sound history. */
    const bool cut =
        scanner.ended && loader->format != FORMAT_LOG && stream_was_cut(input_stream(input));
    const uint32_t line = scanner.line;
    scanner_stop(&scanner);
    if (!cut)
        return read;
    history_free(loader->schedule);
    loader->schedule = NULL;
    error_format(loader->error, ERROR_INPUT, "the gzip data stops short; the file was cut");
    return binary ? error_prefix(loader->error, "%s", input_name(input))
                  : error_prefix(loader->error, "%s:%u", input_name(input), line);
}

/* `*fall_line` is as in a reading. */
static struct history *read_once(struct input *input, enum format format, struct request request,
                                 uint32_t *fall_line)
{
    struct loader loader;
    start(&loader, input_name(input), format, request);
    loader.reading.fall_line = *fall_line;
    const bool read = read_file(&loader, input);
    struct header *header = &loader.reading.history->header;
    if (loader.format == FORMAT_COBRA || loader.format == FORMAT_VIPER) {
        loader.reading.unwritten->excerpt = true;
        header_warn(header, "This is the log of one client, so it was read as an excerpt. Name "
                            "its folder to check all clients.");
    }
    if (*fall_line)
        header_warn(header,
                    "The index falls on line %u, so the operations were sorted by their indexes.",
                    *fall_line);
    *fall_line = loader.reading.fall_line;
    return finish(&loader, read);
}

static struct history *read_alone(struct input *input, enum format format, struct request request)
{
    uint32_t fall_line = 0;
    struct history *history = read_once(input, format, request, &fall_line);
    return fall_line && input_rewind(input) ? read_once(input, format, request, &fall_line)
                                            : history;
}

/* Transactions are numbered client by client, whatever the order of the files. */
static struct history *read_clients(struct bundle *bundle, const struct located *located,
                                    struct request request)
{
    struct loader loader;
    start(&loader, bundle_name(bundle), located->format, request);
    loader.reading.unwritten->client_logs = true;
    bool read = true;
    for (size_t i = 0; read && i < located->files.count; i++) {
        struct input *input = bundle_open(bundle, located->files.items[i].index, request.error);
        feed_place(loader.reading.feed, loader.reading.client = located->files.items[i].client);
        read = input && read_file(&loader, input);
        input_close(input);
    }
    struct history *history = finish(&loader, read);
    for (uint32_t id = 0; history && id < history_size(history); id++)
        history->txns.items[id].number = id + 1;
    return history;
}

static struct history *read_input(struct input *input, struct request request);

/* Frees the bundle, which may be NULL. */
static struct history *read_bundle(struct bundle *bundle, struct request request)
{
    struct located located = {0};
    struct history *history = NULL;
    const bool found = bundle && locate_history(bundle, request.within, &located, request.error);
    if (found && located.format != FORMAT_UNKNOWN) {
        history = read_clients(bundle, &located, request);
    } else if (found) {
        struct input *input = bundle_open(bundle, located.files.items[0].index, request.error);
        request.within = located.rest;
        history = input ? read_input(input, request) : NULL;
        input_close(input);
    }
    vector_free(&located.files);
    bundle_free(bundle);
    return history;
}

static struct history *read_input(struct input *input, struct request request)
{
    const char *bytes;
    size_t length;
    if (stream_peek(input_stream(input), &bytes, &length, request.error)) {
        const bool archive = stream_archive(input_stream(input));
        if (archive && request.depth++ < MOST_NESTED_ARCHIVES)
            return read_bundle(bundle_from_archive(input, request.error), request);
        if (archive)
            error_format(request.error, ERROR_INPUT,
                         "archives are nested deeper than the limit of %d", MOST_NESTED_ARCHIVES);
        else if (*request.within)
            error_format(request.error, ERROR_INPUT,
                         "not a folder or an archive, so it holds no %s", request.within);
        else
            return read_alone(input, recognise_binary(bytes, length), request);
    }
    error_prepend(request.error, "%s", input_name(input));
    return NULL;
}

struct history *history_read_as(struct input *input, enum extent extent, struct error *error)
{
    return read_input(input, (struct request){extent, "", 0, error});
}

static bool is_folder(const char *path)
{
    struct stat status;
    return strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool history_is_in_file(const char *path, const char *file)
{
    struct error ignored = {0}; /* loading meets it again */
    struct bundle *bundle = is_folder(path) ? bundle_from_folder(path, &ignored) : NULL;
    struct located located = {0};
    bool found = file_is_same(path, file);
    if (bundle && locate_history(bundle, "", &located, &ignored))
        for (size_t i = 0; !found && i < located.files.count; i++) {
            char *read = file_join(path, bundle_paths(bundle)->items[located.files.items[i].index]);
            found = file_is_same(read, file);
            free(read);
        }
    vector_free(&located.files);
    bundle_free(bundle);
    return found;
}

struct history *history_load_as(const char *path, enum extent extent, struct error *error)
{
    struct request request = {extent, "", 0, error};
    struct stat status;
    if (is_folder(path))
        return read_bundle(bundle_from_folder(path, error), request);
    /* A path that goes on past a file names something in an archive. */
    char *file = memory_string(path);
    for (char *slash;
         stat(file, &status) != 0 && errno == ENOTDIR && (slash = strrchr(file, '/'));) {
        *slash = '\0';
        request.within = path + (slash + 1 - file);
    }
    struct input *input = input_open(file, error);
    struct history *history = input ? read_input(input, request) : NULL;
    input_close(input);
    free(file);
    return history;
}
