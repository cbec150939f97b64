#include "tests/support/test.h"

#include "base/system/file.h"
#include "base/vector.h"

#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

_Noreturn void test_fail(const char *file, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    _fail(file, line);
    abort();
}

void test_contains(const char *file, int line, const char *text, const char *part)
{
    if (!text || !strstr(text, part))
        test_fail(file, line, "\"%s\" is not in:\n%s", part, text ? text : "(nothing)");
}

static char *folder;
static pid_t owner;
static VECTOR(char *) paths;

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    return remove(path);
}

static void remove_folder(void)
{
    if (getpid() == owner)
        nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

const char *test_path(const char *name)
{
    if (!folder) {
        const char *parent = getenv("TMPDIR");
        folder = file_join(parent && *parent ? parent : "/tmp", "popcheck-test-XXXXXX");
        require(mkdtemp(folder));
        owner = getpid();
        atexit(remove_folder);
    }
    vector_push(&paths, file_join(folder, name));
    return vector_last(&paths);
}
