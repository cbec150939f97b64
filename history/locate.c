#include "history/locate.h"

#include <fnmatch.h>

/* The first that a folder has is its history. A # stands for a client's number. */
static const struct {
    const char *pattern;
    enum format format;
} names[] = {
    {"history.pop", FORMAT_UNKNOWN},     {"history.edn", FORMAT_UNKNOWN},
    {"history.json", FORMAT_UNKNOWN},    {"history.jsonl", FORMAT_UNKNOWN},
    {"history.bincode", FORMAT_UNKNOWN}, {"history.txt", FORMAT_UNKNOWN},
    {"jepsen.log", FORMAT_UNKNOWN},      {"J#.log", FORMAT_VIPER},
    {"Jep#.log", FORMAT_VIPER},          {"T#.log", FORMAT_COBRA},
};
enum { NO_NAME = COUNT_OF(names) };

/* Of a file that is taken if none has such a name. */
static const char likely[] = "*.@(pop|edn|json|jsonl|ndjson|bincode|tar|tgz|zip)";
static const char *const compressions[] = {".gz", ".xz", ".zst", ".bz2"};

struct candidate {
    struct located_file file;
    const char *path;
    size_t folder_length; /* with its slash */
    size_t name;
    bool likely;
};

typedef VECTOR(struct candidate) candidate_vector;

static bool matches(const char *name, const char *pattern, int64_t *client)
{
    const size_t before = strcspn(pattern, "#");
    if (!pattern[before])
        return strcasecmp(name, pattern) == 0;
    const size_t digits =
        strncasecmp(name, pattern, before) == 0 ? strspn(name + before, "0123456789") : 0;
    if (digits == 0 || digits > 18 || strcasecmp(name + before + digits, pattern + before + 1) != 0)
        return false;
    *client = strtoll(name + before, NULL, 10);
    return true;
}

static struct candidate describe(const char *path, size_t index)
{
    const char *slash = strrchr(path, '/');
    struct candidate candidate = {
        .file.index = index, .path = path, .folder_length = slash ? (size_t)(slash + 1 - path) : 0};
    char *name = memory_string(path + candidate.folder_length), *dot = strrchr(name, '.');
    for (size_t i = 0; dot && i < COUNT_OF(compressions); i++)
        if (strcasecmp(dot, compressions[i]) == 0)
            *dot = '\0';
    while (candidate.name < NO_NAME &&
           !matches(name, names[candidate.name].pattern, &candidate.file.client))
        candidate.name++;
    candidate.likely = fnmatch(likely, name, FNM_EXTMATCH | FNM_CASEFOLD) == 0;
    free(name);
    return candidate;
}

/* What follows `folder` and its slash in the path, or NULL. A path lies within itself. */
static const char *rest_within(const char *path, const char *folder)
{
    size_t length = strlen(folder);
    while (length && folder[length - 1] == '/')
        length--;
    if (strncmp(path, folder, length) != 0 || (length && path[length] && path[length] != '/'))
        return NULL;
    return path + length + strspn(path + length, "/");
}

static bool refuse_several(const struct bundle *bundle, const struct candidate *one,
                           const struct candidate *other, struct error *error)
{
    const bool folders = one->name != NO_NAME;
    return error_set(
        error, ERROR_INPUT, "%s holds more than one history; name one, such as %s/%.*s or %s/%.*s",
        bundle_name(bundle), bundle_name(bundle),
        (int)(folders ? one->folder_length - 1 : strlen(one->path)), one->path, bundle_name(bundle),
        (int)(folders ? other->folder_length - 1 : strlen(other->path)), other->path);
}

/* Without one client's log, the others could pass, or be accused. */
static bool has_all_clients(const struct bundle *bundle, const struct candidate *best,
                            struct error *error)
{
    const string_list *paths = bundle_unreadable(bundle);
    for (size_t i = 0; i < paths->count; i++) {
        const struct candidate other = describe(paths->items[i], i);
        if (other.name == best->name && other.folder_length == best->folder_length &&
            strncmp(other.path, best->path, best->folder_length) == 0)
            return error_set(error, ERROR_INPUT,
                             "%s/%s is a link or something else that cannot be read; put the "
                             "client's log itself in its place",
                             bundle_name(bundle), other.path);
    }
    return true;
}

/* Histories below the chosen folder are parts of it, as in Jepsen's independent/. */
static bool take_named(const struct bundle *bundle, const candidate_vector *candidates,
                       const struct candidate *best, struct located *located, struct error *error)
{
    struct map clients = {0};
    located->format = names[best->name].format;
    bool good = located->format == FORMAT_UNKNOWN || has_all_clients(bundle, best, error);
    for (size_t i = 0; good && i < candidates->count; i++) {
        const struct candidate *other = &candidates->items[i];
        if (other->name != NO_NAME && strncmp(other->path, best->path, best->folder_length) != 0)
            good = refuse_several(bundle, best, other, error);
        if (!good || other->name != best->name || other->folder_length != best->folder_length)
            continue;
        const uint32_t twin = map_add(&clients, (uint64_t)other->file.client, (uint32_t)i);
        if (twin != NONE)
            good = error_set(error, ERROR_INPUT, "%s holds both %s and %s; keep one of them",
                             bundle_name(bundle), candidates->items[twin].path, other->path);
        vector_push(&located->files, other->file);
    }
    map_free(&clients);
    return good;
}

static bool take_only(const struct bundle *bundle, const candidate_vector *candidates,
                      struct located *located, struct error *error)
{
    const struct candidate *only = NULL;
    for (size_t i = 0; i < candidates->count; i++) {
        const struct candidate *other = &candidates->items[i];
        if (only && other->likely)
            return refuse_several(bundle, only, other, error);
        only = other->likely || candidates->count == 1 ? other : only;
    }
    if (!only)
        return error_set(error, ERROR_INPUT,
                         "%s holds no file with the name of a history, such as history.edn, "
                         "jepsen.log or T1.log; name the file, as in %s/FILE",
                         bundle_name(bundle), bundle_name(bundle));
    vector_push(&located->files, only->file);
    return true;
}

static const struct candidate *find_best(const candidate_vector *candidates)
{
    const struct candidate *best = NULL;
    for (size_t i = 0; i < candidates->count; i++) {
        const struct candidate *other = &candidates->items[i];
        if (other->name != NO_NAME &&
            (!best || other->folder_length < best->folder_length ||
             (other->folder_length == best->folder_length && other->name < best->name)))
            best = other;
    }
    return best;
}

bool locate_history(const struct bundle *bundle, const char *within, struct located *located,
                    struct error *error)
{
    const string_list *paths = bundle_paths(bundle);
    candidate_vector candidates = {0};
    *located = (struct located){.format = FORMAT_UNKNOWN};
    for (size_t i = 0; !located->rest && i < paths->count; i++) {
        if (*within && *paths->items[i] && (located->rest = rest_within(within, paths->items[i])))
            vector_push(&located->files, (struct located_file){.index = i});
        else if (rest_within(paths->items[i], within))
            vector_push(&candidates, describe(paths->items[i], i));
    }
    const struct candidate *best = find_best(&candidates);
    bool good = located->rest != NULL;
    if (!good && *within && !candidates.count)
        error_format(error, ERROR_INPUT, "%s holds no %s", bundle_name(bundle), within);
    else if (!good)
        good = best ? take_named(bundle, &candidates, best, located, error)
                    : take_only(bundle, &candidates, located, error);
    located->rest = located->rest ? located->rest : "";
    vector_free(&candidates);
    return good;
}
