/* Keepers and the janitor are forked among threads, so they allocate nothing and take no lock. */
#include "drivers/local/supervisor.h"

#include "base/clock.h"
#include "base/system/file.h"
#include "base/system/process.h"
#include "drivers/local/family.h"

#include <ctype.h>
#include <fcntl.h>
#include <grp.h>
#include <poll.h>
#include <pwd.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define CLEAN_UP_TIMEOUT (60 * SECOND)

/* Leaves room for a socket's name within the 107 bytes that its path may have. */
enum { MAX_PARENT_LENGTH = 56 };

static void close_from(int first)
{
    if (syscall(SYS_close_range, first, ~0U, 0) != 0)
        for (long fd = first, end = sysconf(_SC_OPEN_MAX); fd < end; fd++)
            close((int)fd);
}

/* Like fork, but the child has a session and a name of its own, takes no signal, and keeps two
 * descriptors: its lifeline as standard input, and `kept` as standard output. */
static pid_t fork_helper(const char *name, int kept, int *lifeline, struct error *error)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
        error_format(error, ERROR_ENVIRONMENT, "cannot make a socket: %m");
        return -1;
    }
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const pid_t pid = fork();
    if (pid == 0) {
        setsid();
        syscall(SYS_prctl, PR_SET_NAME, name, 0, 0, 0); /* a sanitizer's prctl takes a lock */
        dup2(ends[0], STDIN_FILENO);
        dup2(kept, STDOUT_FILENO);
        close_from(STDERR_FILENO);
        return 0;
    }
    if (pid < 0) {
        error_format(error, ERROR_ENVIRONMENT, "cannot start a process: %m");
        close(ends[1]);
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    close(ends[0]);
    *lifeline = ends[1];
    return pid;
}

/* Shutting the lifeline down works even if a child that we forked since has a copy of it. */
static void dismiss_helper(pid_t helper, int lifeline)
{
    int status;
    shutdown(lifeline, SHUT_RDWR);
    close(lifeline);
    process_wait(helper, CLEAN_UP_TIMEOUT, &status);
}

static bool choose_account(struct supervisor *supervisor, const char *account, struct error *error)
{
    supervisor->user = geteuid();
    supervisor->group = getegid();
    if (supervisor->user != 0)
        return true;
    const struct passwd *entry = getpwnam(account);
    entry = entry ? entry : getpwnam("nobody");
    if (!entry)
        return error_set(error, ERROR_ENVIRONMENT,
                         "a server cannot run as root, and there is no user %s or nobody", account);
    supervisor->user = entry->pw_uid;
    supervisor->group = entry->pw_gid;
    return true;
}

/* Servers put the path into option lists and shell scripts, and must be able to reach it. */
static bool suits_servers(const struct supervisor *supervisor, char *path)
{
    if (strlen(path) > MAX_PARENT_LENGTH || access(path, W_OK) != 0)
        return false;
    for (char *at = path + 1;; at++) {
        const char c = *at;
        if (c && !isalnum((unsigned char)c) && !strchr("/._-", c))
            return false;
        if (supervisor->user != geteuid() && (c == '/' || !c)) {
            struct stat status;
            *at = '\0';
            const bool passable = stat(path, &status) == 0 && (status.st_mode & S_IXOTH);
            *at = c;
            if (!passable)
                return false;
        }
        if (!c)
            return true;
    }
}

static bool make_folder(struct supervisor *supervisor, struct error *error)
{
    const char *wanted = getenv("TMPDIR");
    char *real = wanted ? realpath(wanted, NULL) : NULL;
    const char *parent = real && suits_servers(supervisor, real) ? real : "/tmp";
    supervisor->folder = file_join(parent, "popcheck-XXXXXX");
    const bool made = mkdtemp(supervisor->folder) ||
                      error_set(error, ERROR_ENVIRONMENT, "cannot make a folder in %s: %m", parent);
    free(real);
    return made;
}

/* It holds our standard error open, so whoever reads that to its end finds the folder gone. */
static bool start_janitor(struct supervisor *supervisor, struct error *error)
{
    supervisor->janitor = fork_helper("db-janitor", STDERR_FILENO, &supervisor->lifeline, error);
    if (supervisor->janitor != 0)
        return supervisor->janitor > 0;
    for (char byte; read(STDIN_FILENO, &byte, 1) > 0;)
        continue;
    execl("/bin/rm", "rm", "-rf", "--", supervisor->folder, (char *)NULL);
    _exit(1);
}

static void make_environment(struct supervisor *supervisor)
{
    const char *path = getenv("PATH"), *libraries = getenv("LD_LIBRARY_PATH");
    string_list_format(&supervisor->environment, "PATH=/usr/bin:/bin:/usr/sbin:/sbin%s%s",
                       path ? ":" : "", path ? path : "");
    string_list_format(&supervisor->environment, "HOME=%s", supervisor->folder);
    string_list_format(&supervisor->environment, "TMPDIR=%s", supervisor->folder);
    string_list_add(&supervisor->environment, "LC_ALL=C");
    if (libraries)
        string_list_format(&supervisor->environment, "LD_LIBRARY_PATH=%s", libraries);
}

bool supervisor_create(struct supervisor *supervisor, const char *account, struct error *error)
{
    *supervisor = (struct supervisor){0};
    if (!choose_account(supervisor, account, error) || !make_folder(supervisor, error))
        return false;
    if (!start_janitor(supervisor, error)) {
        rmdir(supervisor->folder);
        return false;
    }
    make_environment(supervisor);
    return chown(supervisor->folder, supervisor->user, supervisor->group) == 0 ||
           error_set(error, ERROR_ENVIRONMENT, "cannot hand %s to the server: %m",
                     supervisor->folder);
}

void supervisor_free(struct supervisor *supervisor)
{
    if (supervisor->janitor > 0)
        dismiss_helper(supervisor->janitor, supervisor->lifeline);
    free(supervisor->folder);
    string_list_free(&supervisor->environment);
    *supervisor = (struct supervisor){0};
}

static bool drop_root(const struct supervisor *supervisor)
{
    return geteuid() == supervisor->user ||
           (setgroups(0, NULL) == 0 && setgid(supervisor->group) == 0 &&
            setuid(supervisor->user) == 0);
}

static _Noreturn void become_program(const struct supervisor *supervisor, char *const *arguments,
                                     const char *log)
{
    close_from(STDIN_FILENO);
    umask(S_IRWXG | S_IRWXO);
    /* With none open, the descriptors are given out as 0, 1 and 2. */
    if (!drop_root(supervisor) || open("/dev/null", O_RDONLY) != STDIN_FILENO ||
        open(log, O_WRONLY | O_CREAT | O_TRUNC | O_APPEND, S_IRUSR | S_IWUSR) != STDOUT_FILENO ||
        dup(STDOUT_FILENO) != STDERR_FILENO || chdir(supervisor->folder) != 0)
        _exit(1);
    setsid();
    prctl(PR_SET_PDEATHSIG, SIGKILL); /* should someone kill the keeper */
    for (int number = 1; number < SIGRTMIN; number++)
        signal(number, SIG_DFL);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    execve(arguments[0], arguments, supervisor->environment.items);
    static const char message[] = "the program cannot be executed by the server's account\n";
    _exit(write(STDERR_FILENO, message, sizeof message - 1) < 0 ? 1 : 127);
}

/* Returns when the program or popcheck has ended: true if the program did, with status 0. */
static bool await_either_end(pid_t program)
{
    sigset_t child;
    sigemptyset(&child);
    sigaddset(&child, SIGCHLD);
    struct pollfd watched[] = {{.fd = STDIN_FILENO, .events = POLLIN},
                               {.fd = signalfd(-1, &child, 0), .events = POLLIN}};
    while (!watched[0].revents) {
        int status;
        for (pid_t ended; (ended = waitpid(-1, &status, WNOHANG)) > 0;)
            if (ended == program)
                return status == 0;
        struct signalfd_siginfo ignored;
        if (poll(watched, COUNT_OF(watched), -1) > 0 && watched[1].revents &&
            read(watched[1].fd, &ignored, sizeof ignored) < 0)
            break;
    }
    return false;
}

/* Orphans fall to the keeper, so when it has no child left, nothing of the program is left. */
static _Noreturn void keep(const struct supervisor *supervisor, char *const *arguments,
                           const char *log)
{
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    signal(SIGCHLD, SIG_DFL);
    const pid_t program = fork();
    if (program == 0)
        become_program(supervisor, arguments, log);
    const bool succeeded = program > 0 && await_either_end(program);
    for (pid_t ended; (ended = waitpid(-1, NULL, WNOHANG)) >= 0;) {
        if (ended > 0)
            continue;
        family_freeze(getpid()); /* so that all die at one instant, as in a crash */
        family_signal_descendants(getpid(), SIGKILL);
        clock_sleep(2 * MILLISECOND);
    }
    _exit(succeeded ? 0 : 1);
}

bool supervisor_start(const struct supervisor *supervisor, char *const *arguments, const char *log,
                      struct supervised *program, struct error *error)
{
    const pid_t keeper = fork_helper("db-keeper", supervisor->lifeline, &program->lifeline, error);
    if (keeper == 0)
        keep(supervisor, arguments, log);
    program->keeper = keeper > 0 ? keeper : 0;
    return keeper > 0;
}

bool supervised_wait(struct supervised *program, int64_t timeout, bool *succeeded)
{
    int status = 1;
    if (program->keeper && !process_wait(program->keeper, timeout, &status))
        return false;
    if (program->keeper)
        close(program->lifeline);
    *program = (struct supervised){0};
    if (succeeded)
        *succeeded = status == 0;
    return true;
}

void supervised_signal(const struct supervised *program, int signal_number)
{
    if (program->keeper)
        family_signal_children(program->keeper, signal_number);
}

void supervised_pause(const struct supervised *program)
{
    if (program->keeper)
        family_freeze(program->keeper);
}

void supervised_resume(const struct supervised *program)
{
    if (program->keeper)
        family_signal_descendants(program->keeper, SIGCONT);
}

void supervised_kill(struct supervised *program)
{
    if (program->keeper)
        dismiss_helper(program->keeper, program->lifeline);
    *program = (struct supervised){0};
}
