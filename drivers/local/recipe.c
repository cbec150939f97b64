#include "drivers/local/recipe.h"

#include "base/clock.h"
#include "base/name.h"
#include "base/system/file.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool is_impostor(const struct local_program *program, const char *path)
{
    if (!program->impostor)
        return false;
    char *other = local_format("%.*s%s", (int)(basename(path) - path), path, program->impostor);
    const bool same = file_is_same(path, other);
    free(other);
    return same;
}

/* Keeps the newest release. Links are resolved, as a program's fellows lie beside the real file. */
static void look_in(const char *pattern, const struct local_program *program, char **found)
{
    char *wanted = file_join(pattern, program->name);
    glob_t matches = {0};
    if (!*found && *pattern == '/' && glob(wanted, 0, NULL, &matches) == 0) {
        const char *best = matches.gl_pathv[0];
        for (size_t i = 1; i < matches.gl_pathc; i++)
            best = strverscmp(matches.gl_pathv[i], best) > 0 ? matches.gl_pathv[i] : best;
        *found = access(best, X_OK) == 0 ? realpath(best, NULL) : NULL;
        if (*found && is_impostor(program, *found)) {
            free(*found);
            *found = NULL;
        }
    }
    globfree(&matches);
    free(wanted);
}

char *local_find_program(const struct local_program *program, struct error *error)
{
    const char *variable = getenv("PATH");
    char *path = memory_string(variable ? variable : ""), *rest = path, *found = NULL;
    for (const char *folder; (folder = strsep(&rest, ":"));)
        look_in(folder, program, &found);
    free(path);
    for (const char *const *pattern = program->folders; *pattern; pattern++)
        look_in(*pattern, program, &found);
    if (!found)
        error_format(error, ERROR_ENVIRONMENT, "%s is not installed; %s", program->name,
                     program->advice);
    return found;
}

void local_quote_log(const char *log, struct error *error)
{
    char line[512], quoted[sizeof line] = "it left no message";
    FILE *file = fopen(log, "re");
    while (file && fgets(line, sizeof line, file)) {
        const char *complaint = strstr(line, "[ERROR]");
        complaint = complaint ? complaint : strstr(line, "PANIC:");
        complaint = complaint ? complaint : strstr(line, "FATAL:");
        if (strstr(line, "the database system is ")) /* to our own early attempts to connect */
            continue;
        if (line[0] != '\n')
            snprintf(quoted, sizeof quoted, "%s", complaint ? complaint : line);
        if (complaint || strstr(line, "No space left"))
            break;
    }
    if (file)
        fclose(file);
    error_format(error, ERROR_ENVIRONMENT, "%s", quoted);
}

bool local_run(struct local *local, const char *const *arguments, struct error *error)
{
    char *log = file_join(local->supervisor.folder, "install.log");
    struct supervised program = {0};
    bool succeeded = false;
    if (supervisor_start(&local->supervisor, (char *const *)arguments, log, &program, error) &&
        !(supervised_wait(&program, LOCAL_START_TIMEOUT, &succeeded) && succeeded)) {
        local_quote_log(log, error);
        error_prepend(error, "%s failed", basename(arguments[0]));
    }
    supervised_kill(&program);
    free(log);
    return succeeded;
}

bool local_copy_data(struct local *local, struct error *error)
{
    for (size_t i = 1; i < local->kind->node_count; i++) {
        const char *copy[] = {"/bin/cp", "-a", local->nodes[0].data, local->nodes[i].data, NULL};
        if (!local_run(local, copy, error))
            return false;
    }
    return true;
}

/* The folder is the account's, so root follows no link in it. */
static int open_folder(const char *folder)
{
    return open(folder, O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
}

bool local_add_file(const struct local *local, const char *folder, const char *name,
                    const char *content, struct error *error)
{
    const int parent = open_folder(folder);
    const int fd =
        parent < 0 ? -1 : openat(parent, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    const bool added =
        fd >= 0 && fchown(fd, local->supervisor.user, local->supervisor.group) == 0
            ? file_write_all(fd, name, content, strlen(content), error)
            : error_set(error, ERROR_ENVIRONMENT, "cannot create %s in %s: %m", name, folder);
    if (fd >= 0)
        close(fd);
    if (parent >= 0)
        close(parent);
    return added;
}

bool local_remove_file(const char *folder, const char *name, struct error *error)
{
    const int parent = open_folder(folder);
    const bool removed =
        (parent >= 0 && (unlinkat(parent, name, 0) == 0 || errno == ENOENT)) ||
        error_set(error, ERROR_ENVIRONMENT, "cannot remove %s in %s: %m", name, folder);
    if (parent >= 0)
        close(parent);
    return removed;
}

char *local_format(const char *format, ...)
{
    va_list arguments;
    char *string;
    va_start(arguments, format);
    const int length = vasprintf(&string, format, arguments);
    va_end(arguments);
    if (length < 0)
        memory_exhausted();
    return string;
}

const char *local_setting(const string_list *server_settings, const char *name)
{
    const char *value = NULL;
    for (size_t i = 0; i < server_settings->count; i++) {
        const char *setting = server_settings->items[i], *equals = strchr(setting, '=');
        char *typed = memory_substring(setting, strcspn(setting, "="));
        if (equals && name_equal(typed, name))
            value = equals + 1 + strspn(equals + 1, " ");
        free(typed);
    }
    return value;
}

void local_add_arguments(string_list *command, const char *const *arguments)
{
    for (; *arguments; arguments++)
        string_list_add(command, *arguments);
}
