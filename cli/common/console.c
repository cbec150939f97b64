#include "cli/common/console.h"

#include "base/memory.h"
#include "base/system/file.h"

#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

bool console_print(struct text *text, struct error *error)
{
    /* A reader such as `head` may leave early, which is no failure of ours. */
    struct error failure;
    const bool written =
        file_write_all(STDOUT_FILENO, "standard output", text->bytes, text->length, &failure) ||
        errno == EPIPE;
    if (!written)
        *error = failure;
    text_free(text);
    return written;
}

void console_note(const char *format, ...)
{
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    struct text line = {0};
    text_add_printable(&line, message);
    fprintf(stderr, "popcheck: %s\n", text_string(&line));
    text_free(&line);
}

bool console_has_colour(void)
{
    const char *refusal = getenv("NO_COLOR"), *terminal = getenv("TERM");
    return isatty(STDOUT_FILENO) && !(refusal && *refusal) && terminal &&
           strcmp(terminal, "dumb") != 0;
}

static void show_status(const char *status)
{
    enum { USUAL_WIDTH = 80 };
    struct winsize size;
    const char *terminal = getenv("TERM");
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0 || (terminal && !strcmp(terminal, "dumb")))
        return;
    struct text line = {0};
    text_add_printable(&line, status);
    fprintf(stderr, "\r\033[K%.*s", (size.ws_col ? size.ws_col : USUAL_WIDTH) - 1,
            text_string(&line));
    text_free(&line);
}

static atomic_uint received;

static void count_signal(int number)
{
    (void)number;
    atomic_fetch_add(&received, 1);
}

static void catch_signals(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    struct sigaction action = {.sa_handler = count_signal, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction before;
        sigaction(numbers[i], NULL, &before);
        if (numbers[i] != SIGHUP || before.sa_handler != SIG_IGN) /* as under nohup */
            sigaction(numbers[i], &action, NULL);
    }
}

static unsigned signals_received(void)
{
    return atomic_load(&received);
}

const struct progress_hooks console_hooks = {catch_signals, signals_received, show_status,
                                             console_note, console_print};
