#include "base/input/bundle.h"

#include "base/input/archive.h"
#include "base/system/file.h"

#include <errno.h>
#include <fts.h>
#include <sys/stat.h>

struct bundle {
    char *name;
    string_list paths, unreadable;
    struct stream *stream; /* of an archive; NULL for a folder */
    struct archive_reader *reader;
    size_t passed; /* how many of the paths the reader has given */
};

static struct bundle *create(const char *name)
{
    struct bundle *bundle = memory_zeroed(1, sizeof *bundle);
    size_t length = strlen(name);
    while (length > 1 && name[length - 1] == '/')
        length--;
    bundle->name = memory_substring(name, length);
    return bundle;
}

void bundle_free(struct bundle *bundle)
{
    if (!bundle)
        return;
    archive_reader_close(bundle->reader);
    string_list_free(&bundle->paths);
    string_list_free(&bundle->unreadable);
    free(bundle->name);
    free(bundle);
}

static struct bundle *finish(struct bundle *bundle, bool listed, struct error *error)
{
    if (listed)
        return bundle;
    error_prepend(error, "%s", bundle->name);
    bundle_free(bundle);
    return NULL;
}

static bool add_path(struct bundle *bundle, const char *path, bool regular, struct error *error)
{
    if (bundle->paths.count + bundle->unreadable.count == BUNDLE_MOST_FILES)
        return error_set(error, ERROR_INPUT, "holds more than the limit of %d files",
                         BUNDLE_MOST_FILES);
    if (strlen(path) > BUNDLE_LONGEST_PATH)
        return error_set(error, ERROR_INPUT, "a path in it is longer than the limit of %d bytes",
                         BUNDLE_LONGEST_PATH);
    string_list_add(regular ? &bundle->paths : &bundle->unreadable, path);
    return true;
}

static bool is_hidden(const char *name)
{
    return (name[0] == '.' && name[strspn(name, ".")] != '/') || !strncmp(name, "__MACOSX", 8);
}

static int by_name(const FTSENT **a, const FTSENT **b)
{
    return strverscmp((*a)->fts_name, (*b)->fts_name);
}

static bool add_entry(struct bundle *bundle, FTS *walk, FTSENT *entry, struct error *error)
{
    struct stat target;
    if (entry->fts_level == FTS_ROOTLEVEL)
        return entry->fts_info != FTS_DNR ||
               error_set(error, ERROR_INPUT, "cannot read: %s", strerror(entry->fts_errno));
    if (is_hidden(entry->fts_name))
        return fts_set(walk, entry, FTS_SKIP), true;
    if (entry->fts_info == FTS_D || entry->fts_info == FTS_DP)
        return true;
    const bool regular =
        entry->fts_info == FTS_F ||
        (entry->fts_info == FTS_SL && !stat(entry->fts_path, &target) && S_ISREG(target.st_mode));
    const char *path = entry->fts_path + strlen(bundle->name);
    return add_path(bundle, path + (*path == '/'), regular, error);
}

struct bundle *bundle_from_folder(const char *path, struct error *error)
{
    struct bundle *bundle = create(path);
    FTS *walk = fts_open((char *[]){bundle->name, NULL}, FTS_PHYSICAL | FTS_COMFOLLOW | FTS_NOCHDIR,
                         by_name);
    bool good = true;
    for (FTSENT *entry; good && walk && (entry = fts_read(walk));)
        good = add_entry(bundle, walk, entry, error);
    good = good && (!errno || error_set(error, ERROR_INPUT, "cannot read: %s", strerror(errno)));
    if (walk)
        fts_close(walk);
    return finish(bundle, good, error);
}

static bool has_hidden_part(const char *path)
{
    for (const char *part = path; part; part = strchr(part, '/'))
        if (is_hidden(part += *part == '/'))
            return true;
    return false;
}

static bool next_path(struct bundle *bundle, const char **path, bool *regular, struct error *error)
{
    do
        if (!archive_reader_next(bundle->reader, path, regular, error))
            return false;
    while (*path && has_hidden_part(*path));
    while (*path && (**path == '/' || strncmp(*path, "./", 2) == 0))
        ++*path;
    bundle->passed += *path && *regular;
    return true;
}

static bool restart(struct bundle *bundle, struct error *error)
{
    archive_reader_close(bundle->reader);
    bundle->passed = 0;
    return (bundle->reader = archive_reader_open(bundle->stream, error)) != NULL;
}

struct bundle *bundle_from_archive(struct input *input, struct error *error)
{
    struct bundle *bundle = create(input_name(input));
    bundle->stream = input_stream(input);
    const char *path = NULL;
    bool good = restart(bundle, error), regular = false;
    while (good && (good = next_path(bundle, &path, &regular, error)) && path)
        good = add_path(bundle, path, regular, error);
    return finish(bundle, good, error);
}

const char *bundle_name(const struct bundle *bundle)
{
    return bundle->name;
}

const string_list *bundle_paths(const struct bundle *bundle)
{
    return &bundle->paths;
}

const string_list *bundle_unreadable(const struct bundle *bundle)
{
    return &bundle->unreadable;
}

static bool move_to(struct bundle *bundle, size_t index, struct error *error)
{
    const char *path = "";
    bool good = (bundle->reader && bundle->passed <= index) || restart(bundle, error);
    for (bool regular = false; good && path && bundle->passed <= index;)
        good = next_path(bundle, &path, &regular, error);
    return good && ((path && strcmp(path, bundle->paths.items[index]) == 0) ||
                    error_set(error, ERROR_INPUT, "the archive changed while it was read"));
}

struct input *bundle_open(struct bundle *bundle, size_t index, struct error *error)
{
    char *name = file_join(bundle->name, bundle->paths.items[index]);
    struct input *input = NULL;
    if (!bundle->stream)
        input = input_open(name, error);
    else if (move_to(bundle, index, error))
        input = input_from_source(
            name, (struct source){.fd = -1, .pull = archive_reader_pull, .from = bundle->reader});
    else
        error_prepend(error, "%s", name);
    free(name);
    return input;
}
