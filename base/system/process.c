#include "base/system/process.h"

#include "base/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { QUOTED_BYTES = 300 };

/* Returns 0 or an errno. */
static int spawn(char *const *arguments, int output, pid_t *pid)
{
    sigset_t none, all;
    sigemptyset(&none);
    sigfillset(&all);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setsigdefault(&attributes, &all);
    posix_spawnattr_setflags(&attributes,
                             POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    const int failure = posix_spawnp(pid, arguments[0], &actions, &attributes, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    return failure;
}

bool process_wait(pid_t pid, int64_t timeout, int *status)
{
    const int64_t deadline = clock_now() + timeout;
    for (int64_t pause = 200 * MICROSECOND;; pause += pause < 5 * MILLISECOND ? pause : 0) {
        const pid_t ended = waitpid(pid, status, WNOHANG);
        if (ended < 0) /* SIGCHLD is ignored, so the status is lost */
            *status = W_EXITCODE(255, 0);
        if (ended != 0)
            return true;
        if (clock_now() >= deadline)
            return false;
        clock_sleep(pause);
    }
}

static bool describe_failure(const char *program, int status, int output, struct error *error)
{
    char tail[QUOTED_BYTES + 1] = {0};
    const off_t size = lseek(output, 0, SEEK_END);
    const bool spoke =
        pread(output, tail, QUOTED_BYTES, size > QUOTED_BYTES ? size - QUOTED_BYTES : 0) > 0;
    const bool exited = WIFEXITED(status);
    return error_set(error, ERROR_ENVIRONMENT, "%s %s %d%s%s", program,
                     exited ? "exited with" : "was ended by signal",
                     exited ? WEXITSTATUS(status) : WTERMSIG(status), spoke ? ": " : "", tail);
}

static bool run(char *const *arguments, int64_t timeout, int output, struct error *error)
{
    pid_t pid = 0;
    const int failure = output < 0 ? errno : spawn(arguments, output, &pid);
    if (failure || pid <= 0)
        return error_set(error, ERROR_ENVIRONMENT, "cannot run %s: %s", arguments[0],
                         strerror(failure));
    int status;
    if (process_wait(pid, timeout, &status))
        return status == 0 || describe_failure(arguments[0], status, output, error);
    kill(-pid, SIGKILL);
    process_wait(pid, 5 * SECOND, &status);
    return error_set(error, ERROR_ENVIRONMENT, "%s did not end within %g s and was killed",
                     arguments[0], (double)timeout / SECOND);
}

bool process_run(char *const *arguments, int64_t timeout, struct error *error)
{
    /* Not a pipe: a daemon that the program leaves behind must be able to go on writing. */
    const int output = memfd_create("output", MFD_CLOEXEC);
    const bool succeeded = run(arguments, timeout, output, error);
    if (output >= 0)
        close(output);
    return succeeded;
}
