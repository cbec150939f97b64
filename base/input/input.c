#include "base/input/input.h"

#include "base/input/encoding.h"
#include "base/input/gzip.h"
#include "base/input/paste.h"
#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { BLOCK = 256 << 10 };

struct input {
    char *name;
    int fd; /* -1 when reading from memory */
    const char *memory;
    size_t memory_left;
    bool started, ended, compressed, verbatim;
    struct gzip_reader gzip;
    struct encoding encoding;
    struct paste paste;
    char raw[BLOCK], inflated[BLOCK];
};

static struct input *create(const char *name, int fd)
{
    struct input *input = memory_resize(NULL, 1, sizeof *input);
    memset(input, 0, offsetof(struct input, raw));
    input->name = memory_string(name);
    input->fd = fd;
    return input;
}

struct input *input_open(const char *path, struct error *error)
{
    const bool standard = strcmp(path, "-") == 0;
    const int fd =
        standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    if (fd >= 0)
        return create(standard ? "standard input" : path, fd);
    if (strstr(path, "://")) /* it may hold a password */
        error_format(error, ERROR_INPUT, "a URL was given where a file is expected");
    else
        error_format(error, ERROR_INPUT, "cannot open %s: %s", path, strerror(errno));
    return NULL;
}

struct input *input_from_bytes(const char *name, const void *bytes, size_t length)
{
    struct input *input = create(name, -1);
    input->memory = bytes;
    input->memory_left = length;
    return input;
}

void input_close(struct input *input)
{
    if (!input)
        return;
    if (input->fd >= 0)
        close(input->fd);
    if (input->compressed)
        gzip_reader_stop(&input->gzip);
    encoding_free(&input->encoding);
    free(input->name);
    free(input);
}

const char *input_name(const struct input *input)
{
    return input->name;
}

bool input_is_compressed(const struct input *input)
{
    return input->compressed;
}

bool input_was_cut(const struct input *input)
{
    return input->compressed && input->gzip.in_member;
}

/* A short block is the last. */
static bool read_raw(struct input *input, char *block, size_t *length, struct error *error)
{
    *length = input->memory_left < BLOCK ? input->memory_left : BLOCK;
    if (*length) {
        memcpy(block, input->memory, *length);
        input->memory += *length;
        input->memory_left -= *length;
    }
    while (input->fd >= 0 && !input->ended && *length < BLOCK) {
        const ssize_t got = read(input->fd, block + *length, BLOCK - *length);
        if (got < 0 && errno != EINTR)
            return error_set(error, ERROR_INPUT, "cannot read: %s", strerror(errno));
        input->ended = got == 0;
        *length += got < 0 ? 0 : (size_t)got;
    }
    return true;
}

static bool read_inflated(struct input *input, char *block, size_t *length, struct error *error)
{
    z_stream *stream = &input->gzip.stream;
    *length = 0;
    while (gzip_inflate(&input->gzip, block, length, BLOCK, error)) {
        size_t got = 0;
        if (*length < BLOCK && !read_raw(input, input->raw, &got, error))
            return false;
        if (got == 0)
            return true;
        stream->next_in = (Bytef *)input->raw;
        stream->avail_in = (uInt)got;
    }
    return false;
}

static const char *foreign_packing(const char *bytes, size_t length)
{
    static const struct {
        const char *magic, *name;
    } packings[] = {
        {"PK\x03\x04", "zip"}, {"\x28\xb5\x2f\xfd", "zstd"}, {"\3757zXZ", "xz"}, {"BZh", "bzip2"}};
    for (size_t i = 0; i < COUNT_OF(packings); i++) {
        const size_t size = strlen(packings[i].magic);
        if (length >= size && memcmp(bytes, packings[i].magic, size) == 0)
            return packings[i].name;
    }
    return NULL;
}

static bool read_decoded(struct input *input, struct text *text, struct error *error)
{
    size_t length = 0;
    if (input->encoding.name && !input->encoding.converter) { /* UTF-8 goes straight to its place */
        char *block = text_reserve(text, BLOCK);
        const bool read =
            (input->compressed ? read_inflated : read_raw)(input, block, &length, error);
        text->bytes[text->length += length] = '\0';
        return read;
    }
    if (!input->compressed && !read_raw(input, input->raw, &length, error))
        return false;
    if (!input->started) {
        const char *packing = foreign_packing(input->raw, length);
        if (packing)
            return error_set(error, ERROR_INPUT, "this is a %s file; unpack it first", packing);
        input->started = true;
        input->compressed = length && memcmp(input->raw, "\x1f\x8b", length > 1 ? 2 : 1) == 0;
        if (input->compressed) {
            gzip_reader_start(&input->gzip);
            input->gzip.stream.next_in = (Bytef *)input->raw;
            input->gzip.stream.avail_in = (uInt)length;
        }
    }
    if (input->compressed && !read_inflated(input, input->inflated, &length, error))
        return false;
    return encoding_decode(&input->encoding, input->compressed ? input->inflated : input->raw,
                           length, text, error);
}

bool input_read(struct input *input, struct text *text, struct error *error)
{
    const size_t start = text->length;
    if (!read_decoded(input, text, error))
        return false;
    if (!input->verbatim)
        paste_clean(&input->paste, text, start);
    return true;
}

static void unify_line_ends(struct text *text)
{
    size_t length = 0;
    for (size_t i = 0; i < text->length; i++) {
        if (text->bytes[i] != '\r')
            text->bytes[length++] = text->bytes[i];
        else if (text->bytes[i + 1] != '\n')
            text->bytes[length++] = '\n';
    }
    text_truncate(text, length);
}

static bool load(struct input *input, size_t limit, struct text *text, struct error *error)
{
    for (size_t before = SIZE_MAX; before != text->length;) {
        before = text->length;
        if (!input_read(input, text, error))
            return false;
        if (text->length > limit)
            return error_set(error, ERROR_INPUT, "larger than the limit of %zu bytes", limit);
    }
    if (input_was_cut(input))
        return error_set(error, ERROR_INPUT, "the gzip data stops short; the file was cut");
    if (strlen(text_string(text)) != text->length)
        return error_set(error, ERROR_INPUT, "holds a NUL byte, so it is not a text file");
    unify_line_ends(text);
    return true;
}

static bool load_file(const char *path, size_t limit, bool verbatim, struct text *text,
                      struct error *error)
{
    struct input *input = input_open(path, error);
    if (!input)
        return false;
    input->verbatim = verbatim;
    const bool loaded = load(input, limit, text, error) || error_prefix(error, "%s", input->name);
    input_close(input);
    return loaded;
}

bool input_load(const char *path, size_t limit, struct text *text, struct error *error)
{
    return load_file(path, limit, false, text, error);
}

bool input_load_verbatim(const char *path, size_t limit, struct text *text, struct error *error)
{
    return load_file(path, limit, true, text, error);
}
