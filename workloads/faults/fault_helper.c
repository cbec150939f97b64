#include "workloads/faults/fault_helper.h"

#include "base/clock.h"
#include "base/system/process.h"
#include "workloads/faults/words.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { STOP_ATTEMPTS = 3, HELPER_SOCKET = STDERR_FILENO + 1 };
#define STOP_DELAY (200 * MILLISECOND)

struct fault_helper {
    struct fault_commands commands;
    pid_t pid;
    int socket;
};

/* The answer is a struct error. */
struct order {
    uint32_t index;
    uint32_t starts;
};

static bool run_line(const char *line, int64_t timeout, struct error *error)
{
    string_list words = {0};
    const bool ran = words_split(line, &words, error) && process_run(words.items, timeout, error);
    string_list_free(&words);
    return ran;
}

static bool carry_out(struct fault_commands commands, struct order order, struct error *error)
{
    if (order.starts)
        return run_line(commands.starts->items[order.index], commands.timeout, error);
    for (int attempt = 1; !run_line(commands.stops->items[order.index], commands.timeout, error);
         attempt++) {
        if (attempt == STOP_ATTEMPTS)
            return false;
        clock_sleep(STOP_DELAY);
    }
    return true;
}

/* A descriptor that stayed open here would hold a connection, or the pipe of whoever waits for
 * popcheck's output. */
static void keep_only(int socket)
{
    dup2(socket, HELPER_SOCKET);
    fcntl(HELPER_SOCKET, F_SETFD, FD_CLOEXEC);
    closefrom(HELPER_SOCKET + 1);
    const int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
    for (int fd = 0; fd < HELPER_SOCKET && nothing >= 0; fd++)
        dup2(nothing, fd);
}

static bool receive(int socket, void *message, size_t size)
{
    ssize_t received;
    do
        received = recv(socket, message, size, 0);
    while (received < 0 && errno == EINTR);
    return received == (ssize_t)size;
}

static _Noreturn void serve(struct fault_commands commands, int socket)
{
    setsid();
    keep_only(socket);
    struct order order, last = {0};
    struct error error;
    while (receive(HELPER_SOCKET, &order, sizeof order)) {
        last = order;
        error = (struct error){0};
        if (carry_out(commands, order, &error))
            error.kind = ERROR_NONE;
        send(HELPER_SOCKET, &error, sizeof error, MSG_NOSIGNAL);
    }
    if (last.starts)
        carry_out(commands, (struct order){.index = last.index}, &error);
    _exit(0);
}

struct fault_helper *fault_helper_create(struct fault_commands commands, struct error *error)
{
    int sockets[2] = {-1, -1};
    const bool paired = socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, sockets) == 0;
    const pid_t pid = paired ? fork() : -1;
    if (pid == 0) {
        close(sockets[0]);
        serve(commands, sockets[1]);
    }
    if (pid < 0)
        error_format(error, ERROR_ENVIRONMENT, "cannot start a process: %s", strerror(errno));
    if (paired)
        close(sockets[1]);
    if (pid < 0) {
        if (paired)
            close(sockets[0]);
        return NULL;
    }
    /* Longer than any order can take. */
    const struct timeval patience = {.tv_sec =
                                         (STOP_ATTEMPTS + 1) * (commands.timeout / SECOND + 2)};
    setsockopt(sockets[0], SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    struct fault_helper *helper = memory_zeroed(1, sizeof *helper);
    *helper = (struct fault_helper){commands, pid, sockets[0]};
    return helper;
}

/* Every start has had its stop by now, so nothing is left for it to do. */
void fault_helper_free(struct fault_helper *helper)
{
    kill(helper->pid, SIGKILL);
    while (waitpid(helper->pid, NULL, 0) < 0 && errno == EINTR)
        continue;
    close(helper->socket);
    free(helper);
}

bool fault_helper_run(struct fault_helper *helper, size_t index, bool starts, struct error *error)
{
    const struct order order = {(uint32_t)index, starts};
    if (send(helper->socket, &order, sizeof order, MSG_NOSIGNAL) == sizeof order &&
        receive(helper->socket, error, sizeof *error))
        return error->kind == ERROR_NONE;
    if (order.starts)
        return error_set(error, ERROR_ENVIRONMENT, "the process that runs it is gone");
    return carry_out(helper->commands, order, error);
}

const char *fault_helper_command(const struct fault_helper *helper, size_t index)
{
    return helper->commands.starts->items[index];
}
