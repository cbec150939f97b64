/* What the programs share that write a file from the command tables during the build. */
#pragma once

#include "base/system/file.h"
#include "base/text.h"
#include "cli/commands/commands.h"
#include "cli/common/console.h"

/* The whole of such a program's main: its one argument is the file to write. */
static inline int generate(int argc, char **argv, void (*write)(struct text *text))
{
    struct text text = {0};
    struct error error = {.message = "give one file to write"};
    write(&text);
    const bool saved = argc == 2 && file_save(argv[1], text.bytes, text.length, &error);
    text_free(&text);
    if (!saved)
        console_note("%s", error.message);
    return !saved;
}
