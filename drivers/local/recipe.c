#include "drivers/local/recipe.h"

#include "base/clock.h"
#include "base/system/file.h"

#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Keeps the newest release. Links are resolved, as a program's fellows lie beside the real file. */
static void look_in(const char *pattern, const char *name, char **found)
{
    char *wanted = file_join(pattern, name);
    glob_t matches = {0};
    if (!*found && *pattern == '/' && glob(wanted, 0, NULL, &matches) == 0) {
        const char *best = matches.gl_pathv[0];
        for (size_t i = 1; i < matches.gl_pathc; i++)
            best = strverscmp(matches.gl_pathv[i], best) > 0 ? matches.gl_pathv[i] : best;
        *found = access(best, X_OK) == 0 ? realpath(best, NULL) : NULL;
    }
    globfree(&matches);
    free(wanted);
}

char *local_find_program(const char *name, const char *const *patterns, const char *package,
                         struct error *error)
{
    const char *variable = getenv("PATH");
    char *path = memory_string(variable ? variable : ""), *rest = path, *found = NULL;
    for (const char *folder; (folder = strsep(&rest, ":"));)
        look_in(folder, name, &found);
    free(path);
    for (; *patterns; patterns++)
        look_in(*patterns, name, &found);
    if (!found)
        error_format(error, ERROR_ENVIRONMENT, "%s is not installed; install the package %s", name,
                     package);
    return found;
}

bool local_blame_log(const char *program, const char *what, const char *log, struct error *error)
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
    return error_set(error, ERROR_ENVIRONMENT, "%s %s: %s", program, what, quoted);
}

bool local_run(struct local *local, const char *const *arguments, struct error *error)
{
    char *log = file_join(local->supervisor.folder, "install.log");
    struct supervised program = {0};
    bool succeeded = false;
    if (supervisor_start(&local->supervisor, (char *const *)arguments, log, &program, error) &&
        !(supervised_wait(&program, LOCAL_START_TIMEOUT, &succeeded) && succeeded))
        local_blame_log(basename(arguments[0]), "failed", log, error);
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

bool local_add_file(const struct local *local, const struct local_node *node, const char *name,
                    const char *content, struct error *error)
{
    /* The folder is the account's, so root follows no link in it. */
    const int folder = open(node->data, O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    const int fd =
        folder < 0 ? -1 : openat(folder, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    const bool added =
        fd >= 0 && fchown(fd, local->supervisor.user, local->supervisor.group) == 0
            ? file_write_all(fd, name, content, strlen(content), error)
            : error_set(error, ERROR_ENVIRONMENT, "cannot create %s in %s: %m", name, node->data);
    if (fd >= 0)
        close(fd);
    if (folder >= 0)
        close(folder);
    return added;
}

void local_add_arguments(string_list *command, const char *const *arguments)
{
    for (; *arguments; arguments++)
        string_list_add(command, *arguments);
}
